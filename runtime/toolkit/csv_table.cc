#include "runtime/toolkit/csv_table.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <tuple>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "runtime/input/csv_reader.h"
#include "runtime/toolkit/internal/spelled_number.h"

namespace rubato {
namespace {

using internal::CsvReader;
using internal::ReadSpelled;

// The header has to be among so many rows.
constexpr size_t kMostTitleRows = 100;
constexpr size_t kTwice = ~size_t{0};

using Columns = std::map<std::string, size_t>;  // By folded name.

std::string_view TrimCell(std::string_view cell) {
  constexpr std::string_view kHardSpace = "\u00a0";
  for (cell = Trim(cell); cell.starts_with(kHardSpace);)
    cell = Trim(cell.substr(kHardSpace.size()));
  while (cell.ends_with(kHardSpace)) cell = Trim(cell.substr(0, cell.size() - kHardSpace.size()));
  return cell;
}

std::string Folded(std::string_view name) { return absl::AsciiStrToLower(Text(TrimCell(name))); }

struct Header {
  CsvReader reader;  // At the row after it.
  char separator;
  CsvReader::Record record;
  Columns columns;
  size_t found;  // Of the wanted ones.
};

// The first row that has the most of `wanted`, with the separator that gives it the most columns.
std::optional<Header> FindHeader(const TextFile& file, const std::vector<std::string>& wanted) {
  std::optional<Header> best;
  const auto rank = [](const Header& header) {
    return std::tuple(header.found, !header.columns.empty(),
                      -static_cast<int64_t>(header.record.line), header.columns.size());
  };
  for (const char separator : {',', ';', '\t', '|'}) {
    CsvReader reader(file, separator);
    for (size_t i = 0; i < kMostTitleRows; ++i) {
      std::optional<CsvReader::Record> record = reader.Next();
      if (!record) break;
      Header header{reader, separator, std::move(*record), {}, 0};
      for (size_t column = 0; column < header.record.cells.size(); ++column) {
        const std::string name = Folded(header.record.cells[column]);
        if (name.empty()) continue;
        const auto [entry, is_new] = header.columns.try_emplace(name, column);
        if (!is_new) entry->second = kTwice;
      }
      header.found = std::ranges::count_if(
          wanted, [&](const std::string& name) { return header.columns.contains(Folded(name)); });
      if (!best || rank(header) > rank(*best)) best = std::move(header);
    }
  }
  return best && !best->columns.empty() ? best : std::nullopt;
}

}  // namespace

struct CsvTable::Layout {
  [[noreturn]] void RefuseColumn(std::string_view name) const {
    file.Fail(header_line, "the header has no column ", Quoted(name), "; it has ", names);
  }

  TextFile file;
  size_t header_line;
  Columns columns;
  std::string names;
  char separator;
  // Whether some cell is a number only with that decimal mark.
  bool shows_point = false;
  bool shows_comma = false;
};

CsvTable::CsvTable(TextFile file, const std::vector<std::string>& columns) {
  const auto layout = std::make_shared<Layout>(Layout{std::move(file), 0, {}, {}, {}});
  layout_ = layout;
  std::optional<Header> header = FindHeader(layout->file, columns);
  if (!header) layout->file.Fail(1, "the file has no header");
  layout->header_line = header->record.line;
  layout->columns = std::move(header->columns);
  layout->separator = header->separator;
  layout->names = Quoted(absl::StrJoin(header->record.cells, ", "));
  for (const std::string& column : columns) {
    if (!Has(column)) layout->RefuseColumn(column);
  }

  while (std::optional<CsvReader::Record> record = header->reader.Next()) {
    if (record->is_open)
      layout->file.Fail(record->line, "a quote is opened here, and never closed");
    std::vector<std::string>& cells = record->cells;
    for (std::string& cell : cells) cell = std::string(TrimCell(cell));
    while (!cells.empty() && cells.back().empty()) cells.pop_back();
    if (cells.size() > header->record.cells.size()) {
      layout->file.Fail(record->line, "the row has ", cells.size(), " cells, and the header ",
                        header->record.cells.size(), "; put a cell in quotes if it holds a '",
                        header->separator, "'");
    }
    if (cells.empty()) continue;
    for (const std::string& cell : cells) {
      if (cell.find_first_of(".,") == std::string::npos) continue;
      const bool with_point = ReadSpelled(cell, '.').has_value();
      const bool with_comma = ReadSpelled(cell, ',').has_value();
      layout->shows_point |= with_point && !with_comma;
      layout->shows_comma |= with_comma && !with_point;
    }
    Row& row = rows_.emplace_back();
    row.layout_ = layout;
    row.line_ = record->line;
    row.cells_ = std::move(cells);
  }
}

bool CsvTable::Has(std::string_view column) const {
  return layout_->columns.contains(Folded(column));
}

const TextFile& CsvTable::Row::file() const { return layout_->file; }

const std::string& CsvTable::Row::Text(std::string_view column) const {
  static const std::string kEmpty;
  const auto found = layout_->columns.find(Folded(column));
  if (found == layout_->columns.end()) layout_->RefuseColumn(column);
  if (found->second == kTwice) {
    file().Fail(layout_->header_line, "the header has two columns ", Quoted(column));
  }
  return found->second < cells_.size() ? cells_[found->second] : kEmpty;
}

double CsvTable::Row::Number(std::string_view column) const {
  const std::string& cell = Text(column);
  const std::optional<double> with_point = ReadSpelled(cell, '.');
  const std::optional<double> with_comma = ReadSpelled(cell, ',');
  if (!with_point && !with_comma) Fail(column, " is ", Quoted(cell), ", which is no number");
  if (!with_point || !with_comma || with_point == with_comma)
    return with_point ? *with_point : *with_comma;
  if (layout_->shows_point != layout_->shows_comma)
    return layout_->shows_point ? *with_point : *with_comma;
  // Where commas part the cells, a spreadsheet writes a decimal point.
  if (layout_->separator == ',' && !layout_->shows_comma && cell.find(',') == std::string::npos)
    return *with_point;
  Fail(column, " is ", Quoted(cell), ", which may be ", *with_point, " or ", *with_comma,
       "; write it with no thousands mark, or with a fourth decimal");
}

int64_t CsvTable::Row::Whole(std::string_view column) const {
  constexpr double kExact = 0x1p53;
  if (const std::optional<int64_t> whole = internal::ParseAll<int64_t>(Text(column))) return *whole;
  const double number = Number(column);
  if (number != std::floor(number) || std::abs(number) > kExact) {
    Fail(column, " is ", Quoted(Text(column)), ", which is no whole number");
  }
  return static_cast<int64_t>(number);
}

}  // namespace rubato
