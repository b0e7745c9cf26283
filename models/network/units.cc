#include "models/network/units.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>
#include <optional>
#include <utility>

#include "models/common/words.h"

namespace rubato::network {
namespace {

// A number, and the unit that follows it.
struct Quantity {
  explicit Quantity(std::string_view text) {
    if (text.starts_with('+')) text.remove_prefix(1);
    const size_t end = std::min(text.size(), text.find_first_not_of("0123456789.,eE+-"));
    digits = text.substr(0, end);
    number = words::As<double>(digits);
    unit = Trim(text.substr(end));
  }

  std::string_view digits;
  std::optional<double> number;
  std::string_view unit;
};

Quantity QuantityOf(std::string_view what, std::string_view text) {
  const Quantity quantity(text);
  if (quantity.number) return quantity;
  throw InputError(what, " is ", Quoted(text), ", which is not a number",
                   quantity.digits.find(',') != std::string_view::npos
                       ? "; use a decimal point, and no commas"
                       : "");
}

std::string Lower(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return lower;
}

// A double would lose picoseconds after the first hour.
Ticks Exactly(std::string_view digits, int power_of_ten) {
  const size_t mark = std::min(digits.size(), digits.find_first_of("eE"));
  std::string_view exponent = digits.substr(std::min(digits.size(), mark + 1));
  if (exponent.starts_with('+')) exponent.remove_prefix(1);
  std::string plain(digits.substr(0, mark));
  const size_t point = std::min(plain.size(), plain.find('.'));
  plain.erase(point, 1);
  const int64_t whole =
      static_cast<int64_t>(point) + power_of_ten + words::As<int32_t>(exponent).value_or(0);
  const auto digit = [&](int64_t i) {
    return i >= 0 && i < std::ssize(plain) ? plain[i] - '0' : 0;
  };
  Ticks time;
  for (int64_t i = 0; i < whole; ++i) time = time * 10 + Ticks{digit(i)};
  return time + Ticks{digit(whole) >= 5 ? 1 : 0};
}

}  // namespace

Ticks ParseTime(std::string_view what, std::string_view text, std::string_view unit) {
  constexpr std::array<std::pair<std::string_view, int>, 7> kPowers = {
      {{"s", 12}, {"ms", 9}, {"us", 6}, {"\u00b5s", 6}, {"\u03bcs", 6}, {"ns", 3}, {"ps", 0}}};
  const Quantity quantity = QuantityOf(what, text);
  if (*quantity.number == 0 && quantity.unit.empty()) return {};
  const std::string name = Lower(quantity.unit.empty() ? unit : quantity.unit);
  for (const auto& [known, power] : kPowers) {
    if (name != known) continue;
    const Ticks time = *quantity.number > 0 ? Exactly(quantity.digits, power) : Ticks{};
    if (*quantity.number >= 0 && time <= kLatest) return time;
    throw InputError(what, " is ", Quoted(text), "; it must be from 0 to a million seconds");
  }
  throw InputError(what, " ", Quoted(text), " has ", name.empty() ? "no" : "an unknown",
                   " unit; use s, ms, us, ns or ps");
}

double ParseRate(std::string_view what, std::string_view text) {
  const Quantity quantity = QuantityOf(what, text);
  std::string_view unit = quantity.unit;
  double rate = *quantity.number;
  if (const size_t power = std::string_view("kmgt").find(Lower(unit.substr(0, 1)));
      !unit.empty() && power < 4) {
    const bool is_binary = unit.substr(1).starts_with('i');
    for (size_t i = 0; i <= power; ++i) rate *= is_binary ? 1024 : 1000;
    unit.remove_prefix(is_binary ? 2 : 1);
  }
  if (unit == "Bps" || unit == "B/s") {
    rate *= 8;
  } else if (!unit.empty() && unit != "bps" && unit != "b/s" && unit != "bit/s") {
    throw InputError(what, " ", Quoted(text),
                     " has an unknown unit; use one such as Gbps, Mbps or MB/s");
  }
  if (rate < 1e3 || rate > 1e15)
    throw InputError(what, " is ", Quoted(text), "; it must be from 1kbps to 1000Tbps");
  return rate;
}

double ParseNumber(std::string_view what, std::string_view text, double least, double most) {
  const Quantity quantity = QuantityOf(what, text);
  if (quantity.unit.empty() && *quantity.number >= least && *quantity.number <= most)
    return *quantity.number;
  throw InputError(what, " is ", Quoted(text), "; it must be a number from ", least, " to ", most);
}

int64_t ParseCount(std::string_view what, std::string_view text, int64_t least, int64_t most) {
  const Quantity quantity = QuantityOf(what, text);
  const double number = *quantity.number;
  if (!quantity.unit.empty() || number != std::floor(number) ||
      number < static_cast<double>(least) || number > static_cast<double>(most)) {
    throw InputError(what, " is ", Quoted(text), "; it must be a whole number from ", least, " to ",
                     most);
  }
  return static_cast<int64_t>(number);
}

std::string Nanoseconds(Ticks time) {
  std::string fraction = Text(1000 + time.count % 1000);
  fraction.front() = '.';
  return Text(time.count / 1000, fraction);
}

}  // namespace rubato::network
