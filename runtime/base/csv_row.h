#ifndef RUBATO_RUNTIME_BASE_CSV_ROW_H_
#define RUBATO_RUNTIME_BASE_CSV_ROW_H_

#include <string>
#include <string_view>
#include <type_traits>

#include "runtime/base/text.h"

namespace rubato::internal {

// `text`, with an apostrophe before it if a spreadsheet would take it for a formula.
std::string AsCell(std::string_view text);
// As RFC 4180 has it.
std::string InQuotesIfNeeded(const std::string& cell);

// A line of CSV. Each cell is something that Text takes.
template <typename... Cell>
std::string CsvRow(const Cell&... cells) {
  std::string row;
  const auto append = [&row]<typename T>(const T& cell) {
    if constexpr (std::is_same_v<T, Fixed> ||
                  ((std::is_arithmetic_v<T> || std::is_enum_v<T>)&&!std::is_same_v<T, char>)) {
      Append(row, cell);
    } else {
      row += InQuotesIfNeeded(AsCell(Text(cell)));
    }
    row += ',';
  };
  static_assert(sizeof...(cells) > 0, "A row needs a cell.");
  (append(cells), ...);
  // Readers skip a blank line.
  if (row.size() == 1) return "\"\"\n";
  row.back() = '\n';
  return row;
}

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_BASE_CSV_ROW_H_
