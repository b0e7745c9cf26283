#include "tools/command/table.h"

#include <algorithm>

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
