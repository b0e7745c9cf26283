#include "tools/command/table.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"
#include "runtime/base/text.h"

namespace rubato::internal {

namespace {

// In characters of UTF-8.
size_t Width(const std::string& text) {
  return std::ranges::count_if(text, [](char byte) { return (byte & 0xc0) != 0x80; });
}

}  // namespace

std::string Grouped(int64_t count) {
  std::string digits = Text(count);
  const int first = count < 0 ? 1 : 0;
  for (int at = static_cast<int>(digits.size()) - 3; at > first; at -= 3) digits.insert(at, 1, ',');
  return digits;
}

std::string Significant(double value) {
  const bool is_long = std::abs(value) >= 1000 && std::abs(value) < 1e15;
  return is_long ? Text(Fixed{value, 0}) : absl::StrFormat("%.4g", value);
}

std::vector<std::string> ResultHeading() {
  return {"result", "count", "mean", "stddev", "min", "50%", "90%", "99%", "max"};
}

std::vector<std::string> ResultRow(const RunResult& result, const std::string& name) {
  const Summary& summary = result.results.at(name);
  const auto found = result.details.find(name);
  const RunResult::Detail* detail = found != result.details.end() ? &found->second : nullptr;
  const auto quantile = [detail](double share) {
    return detail != nullptr ? Significant(detail->Quantile(share)) : "-";
  };
  return {name,
          detail != nullptr && detail->is_level ? "over time" : Grouped(summary.count),
          Significant(summary.mean),
          Significant(summary.stddev),
          Significant(summary.min),
          quantile(0.5),
          quantile(0.9),
          quantile(0.99),
          Significant(summary.max)};
}

std::string Table(const std::vector<std::vector<std::string>>& rows, size_t first_number) {
  std::vector<size_t> widths;
  for (const auto& row : rows) widths.resize(std::max(widths.size(), row.size()));
  // A short row's last cell is a remark, which runs on across the other columns.
  const auto is_remark = [&](const auto& row, size_t i) {
    return i + 1 == row.size() && row.size() < widths.size();
  };
  for (const auto& row : rows) {
    for (size_t i = 0; i < row.size() && !is_remark(row, i); ++i) {
      widths[i] = std::max(widths[i], Width(row[i]));
    }
  }
  std::string table;
  for (const auto& row : rows) {
    std::string line;
    for (size_t i = 0; i < row.size(); ++i) {
      const std::string padding(is_remark(row, i) ? 0 : widths[i] - Width(row[i]), ' ');
      line += i < first_number ? Text(row[i], padding, "  ") : Text(padding, row[i], "  ");
    }
    table += line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
  }
  return table;
}

}  // namespace rubato::internal
