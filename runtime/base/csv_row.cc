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

void AppendCell(std::string& row, std::string_view text) {
  const std::string safe = AsCell(text);
  if (safe.find_first_of(",\"\r\n") == std::string::npos) {
    row += safe;
  } else {
    row += Text('"', absl::StrReplaceAll(safe, {{"\"", "\"\""}}), '"');
  }
}

}  // namespace rubato::internal
