#include "runtime/input/parameters.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "runtime/base/errors.h"

namespace rubato {
namespace {

using internal::ParseAll;

size_t EditDistance(std::string_view a, std::string_view b) {
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    size_t diagonal = row[0]++;
    for (size_t j = 0; j < b.size(); ++j) {
      const size_t replaced = diagonal + (absl::ascii_tolower(letter) == b[j] ? 0 : 1);
      diagonal = row[j + 1];
      row[j + 1] = std::min({replaced, row[j] + 1, diagonal + 1});
    }
  }
  return row.back();
}

}  // namespace

Parameter& Parameter::AtLeast(double least) {
  least_ = least;
  return *this;
}

Parameter& Parameter::Above(double bound) {
  least_excluded_ = true;
  return AtLeast(bound);
}

Parameter& Parameter::AtMost(double most) {
  most_ = most;
  return *this;
}

Parameter& Parameter::OneOf(std::vector<std::string> words) {
  words_ = std::move(words);
  return *this;
}

Parameter& Parameter::Required() {
  required_ = true;
  return *this;
}

bool Parameter::IsWord(std::string_view text) const {
  return std::ranges::find(words_, text) != words_.end();
}

double Parameter::ParseReal(std::string_view text) const {
  const std::optional<double> value = ParseAll<double>(text.substr(text.starts_with('+') ? 1 : 0));
  if (!value || !std::isfinite(*value)) {
    if (text.find(',') != std::string_view::npos) {
      throw InputError("must be a number without commas; its decimal mark is a point");
    }
    throw InputError("must be a number", words_.empty() ? "" : " or ", absl::StrJoin(words_, ", "));
  }
  if (least_excluded_ && *value <= least_) throw InputError("must be above ", least_);
  if (*value < least_) throw InputError("must be at least ", least_);
  if (*value > most_) throw InputError("must be at most ", most_);
  return *value;
}

__int128 Parameter::ParseWhole(std::string_view text, __int128 least, __int128 most) const {
  const double real = ParseReal(text);  // Accepts 1e6, but rounds above 2^53.
  if (real != std::floor(real)) throw InputError("must be a whole number");
  auto value = static_cast<__int128>(std::clamp(real, -0x1p65, 0x1p65));
  if (const auto exact = ParseAll<int64_t>(text)) value = *exact;
  if (const auto exact = ParseAll<uint64_t>(text)) value = *exact;
  if (value < least) throw InputError("must be at least ", static_cast<int64_t>(least));
  if (value > most) throw InputError("must be at most ", static_cast<uint64_t>(most));
  return value;
}

std::string Parameter::ParseWord(std::string_view text) const {
  if (!words_.empty() && !IsWord(text))
    throw InputError("is unknown", internal::Suggest(text, words_));
  return std::string(text);
}

bool Parameter::ParseSwitch(std::string_view text) {
  if (text == "true" || text == "on" || text == "yes" || text == "1") return true;
  if (text == "false" || text == "off" || text == "no" || text == "0") return false;
  throw InputError("must be true or false");
}

std::string internal::Suggest(std::string_view typed, const std::vector<std::string>& known) {
  if (known.empty()) return "; there are none";
  constexpr size_t kLongestCompared = 200;
  typed = typed.substr(0, kLongestCompared);
  const auto distance = [typed](const std::string& name) { return EditDistance(typed, name); };
  const std::string& nearest = *std::ranges::min_element(known, {}, distance);
  if (distance(nearest) <= std::min<size_t>(2, nearest.size() / 2)) {
    return Text("; did you mean ", nearest, "?");
  }
  return Text("; choose from ", absl::StrJoin(known, ", "));
}

}  // namespace rubato
