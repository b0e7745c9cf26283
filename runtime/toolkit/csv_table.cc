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

// What some cells show of their decimal mark.
struct Marks {
  void See(const std::string& cell) {
    if (cell.empty() || (has_text && cell.find_first_of(".,") == std::string::npos)) return;
    const bool with_point = ReadSpelled(cell, '.').has_value();
    const bool with_comma = ReadSpelled(cell, ',').has_value();
    shows_point |= with_point && !with_comma;
    shows_comma |= with_comma && !with_point;
    has_text |= !with_point && !with_comma;
  }

  // Whether one is a number only with that mark.
  bool shows_point = false;
  bool shows_comma = false;
  bool has_text = false;
};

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
  std::vector<Marks> marks{};  // By column.
  Marks marks_of_wanted{};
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

  const size_t width = header->record.cells.size();
  bool any_fits = false;
  std::optional<CsvReader::Record> too_wide;
  layout->marks.resize(width);
  while (std::optional<CsvReader::Record> record = header->reader.Next()) {
    if (record->has_stray_quote) {
      layout->file.Fail(record->line,
                        "a quote is opened here, and is not closed at the end of a cell");
    }
    std::vector<std::string> cells;
    for (const std::string& cell : record->cells) cells.emplace_back(TrimCell(cell));
    while (!cells.empty() && cells.back().empty()) cells.pop_back();
    if (cells.empty()) continue;
    // Some programs end every row with a separator. If only some have one, a cell may have been
    // split.
    any_fits |= record->cells.size() <= width;
    if (record->cells.size() > width && (!too_wide || cells.size() > width)) too_wide = record;
    if (too_wide && (any_fits || cells.size() > width)) {
      layout->file.Fail(too_wide->line, "the row has ", too_wide->cells.size(),
                        " cells, and the header ", width, "; put a cell in quotes if it holds a '",
                        header->separator, "'");
    }
    for (size_t column = 0; column < cells.size(); ++column)
      layout->marks[column].See(cells[column]);
    Row& row = rows_.emplace_back();
    row.layout_ = layout;
    row.line_ = record->line;
    row.cells_ = std::move(cells);
  }
  for (const std::string& column : columns) {
    const size_t index = layout->columns.at(Folded(column));
    if (index == kTwice || layout->marks[index].has_text) continue;
    layout->marks_of_wanted.shows_point |= layout->marks[index].shows_point;
    layout->marks_of_wanted.shows_comma |= layout->marks[index].shows_comma;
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
  const Marks& own = layout_->marks[layout_->columns.at(Folded(column))];
  if (own.shows_point != own.shows_comma) return own.shows_point ? *with_point : *with_comma;
  const Marks& all = layout_->marks_of_wanted;
  // Where commas part the cells, a spreadsheet mostly writes a decimal point.
  const bool has_point = layout_->separator == ',' && cell.find(',') == std::string::npos;
  if (!all.shows_comma && (all.shows_point || has_point)) return *with_point;
  if (all.shows_comma && !all.shows_point && !has_point) return *with_comma;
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
