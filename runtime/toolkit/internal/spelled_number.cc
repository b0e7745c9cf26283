#include "runtime/toolkit/internal/spelled_number.h"

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "runtime/base/text.h"
#include "runtime/input/text_file.h"

namespace rubato::internal {
namespace {

// Whether the digits are grouped as in 1,234,567, or as in India, 12,34,567.
bool AreGrouped(const std::vector<std::string>& groups) {
  if (groups.front().empty() || groups.front().size() > 3 || groups.front()[0] == '0') return false;
  const auto fits = [&](const std::string& group) {
    return group.size() == groups[1].size() && (group.size() == 2 || group.size() == 3);
  };
  return groups.back().size() == 3 && std::all_of(groups.begin() + 1, groups.end() - 1, fits);
}

}  // namespace

std::optional<double> ReadSpelled(std::string_view cell, char mark) {
  // Spaces that do not break, a curly apostrophe, and a true minus.
  const std::string plain = absl::StrReplaceAll(
      Text(cell), {{"\u00a0", " "}, {"\u202f", " "}, {"\u2019", "'"}, {"\u2212", "-"}});
  std::string_view rest = Trim(plain);
  const bool is_percentage = rest.ends_with('%');
  if (is_percentage) rest = Trim(rest.substr(0, rest.size() - 1));
  std::string number = rest.starts_with('-') ? "-" : "";
  if (rest.starts_with('-') || rest.starts_with('+')) rest.remove_prefix(1);
  if (rest.empty() || !(absl::ascii_isdigit(rest.front()) || rest.front() == mark))
    return std::nullopt;

  const std::string_view whole = rest.substr(0, rest.find_first_of(Text(mark, "eE")));
  const std::vector<std::string> groups =
      absl::StrSplit(Text(whole), absl::ByAnyChar(mark == '.' ? ", '" : ". '"));
  if (groups.size() > 1 && !AreGrouped(groups)) return std::nullopt;
  for (const std::string& group : groups) number += group;
  rest.remove_prefix(whole.size());
  number += rest.starts_with(mark) ? Text('.', rest.substr(1)) : Text(rest);

  // To divide by 100 would round twice.
  std::optional<double> value = ParseAll<double>(is_percentage ? number + "e-2" : number);
  return value && std::isfinite(*value) ? value : std::nullopt;
}

}  // namespace rubato::internal
