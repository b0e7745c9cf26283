#include "runtime/input/quantities.h"

#include <charconv>
#include <map>
#include <optional>

#include "absl/strings/ascii.h"
#include "absl/time/time.h"
#include "runtime/base/errors.h"
#include "runtime/input/text_file.h"

namespace rubato::internal {
namespace {

constexpr double kLeastMemory = 64 << 10;

std::optional<std::chrono::nanoseconds> UpToAYear(const std::string& text) {
  absl::Duration duration;
  if (!absl::ParseDuration(text, &duration) || duration < absl::ZeroDuration() ||
      duration > absl::Hours(24 * 365)) {
    return std::nullopt;
  }
  return absl::ToChronoNanoseconds(duration);
}

}  // namespace

std::chrono::nanoseconds ParseDuration(std::string_view flag, const std::string& text) {
  const auto duration = UpToAYear(ParseAll<double>(text) ? text + "s" : text);
  if (!duration || duration->count() == 0) {
    throw InputError(flag, ": ", Quoted(text),
                     " must be a time up to a year, as in 500ms, 10s or 1h");
  }
  return *duration;
}

std::chrono::nanoseconds ParseCost(std::string_view flag, const std::string& text) {
  const auto cost = UpToAYear(text);
  if (!cost)
    throw InputError(flag, ": ", Quoted(text),
                     " must be a time with its unit, as in 50ns or 1.5ms");
  return *cost;
}

size_t ParseMemory(const std::string& text) {
  static const std::map<std::string, double> kUnits = {
      {"", 1},         {"b", 1},        {"kb", 1e3},     {"mb", 1e6},    {"gb", 1e9},
      {"tb", 1e12},    {"k", 0x1p10},   {"m", 0x1p20},   {"g", 0x1p30},  {"t", 0x1p40},
      {"kib", 0x1p10}, {"mib", 0x1p20}, {"gib", 0x1p30}, {"tib", 0x1p40}};
  double number = 0;
  const auto [rest, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  const auto unit = kUnits.find(absl::AsciiStrToLower(std::string(Trim(rest))));
  if (error != std::errc() || unit == kUnits.end()) {
    throw InputError("--memory: ", Quoted(text), " must be a size, such as 64MiB or 1.5GiB");
  }
  const double bytes = number * unit->second;
  if (!(bytes >= kLeastMemory && bytes <= 0x1p60)) {
    throw InputError("--memory: ", Quoted(text), " must be from 64KiB to 2^60 bytes");
  }
  return static_cast<size_t>(bytes);
}

}  // namespace rubato::internal
