#include "runtime/base/csv_row.h"

#include "absl/strings/numbers.h"
#include "absl/strings/str_replace.h"

namespace rubato::internal {

std::string AsCell(std::string_view text) {
  double number = 0;
  const bool is_formula =
      text.find_first_of("=+-@\t\r") == 0 && !absl::SimpleAtod(Text(text), &number);
  return Text(is_formula ? "'" : "", text);
}

std::string InQuotesIfNeeded(const std::string& cell) {
  if (cell.find_first_of(",\"\r\n") == std::string::npos) return cell;
  return Text('"', absl::StrReplaceAll(cell, {{"\"", "\"\""}}), '"');
}

}  // namespace rubato::internal
