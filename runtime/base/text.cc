#include "runtime/base/text.h"

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <cmath>

namespace rubato {
namespace internal {
namespace {

constexpr int kMaxDecimals = 40;

template <typename... Format>
void AppendChars(std::string& text, Format... format) {
  std::array<char, 320 + kMaxDecimals> digits;
  text.append(digits.data(), std::to_chars(digits.begin(), digits.end(), format...).ptr);
}

// The sign of a NaN depends on the processor.
double Portable(double value) { return std::isnan(value) ? std::fabs(value) : value; }

}  // namespace

const char* ProgramName() { return program_invocation_short_name; }

void AppendNumber(std::string& text, int64_t value) { AppendChars(text, value); }
void AppendNumber(std::string& text, uint64_t value) { AppendChars(text, value); }

void AppendNumber(std::string& text, double value) {
  const double size = std::fabs(value);
  const bool plain = size == 0 || (size >= 1e-5 && size < 1e15);
  AppendChars(text, Portable(value),
              plain ? std::chars_format::fixed : std::chars_format::scientific);
}

void AppendNumber(std::string& text, Fixed value) {
  AppendChars(text, Portable(value.value), std::chars_format::fixed,
              std::clamp(value.decimals, 0, kMaxDecimals));
}

}  // namespace internal

std::string Quoted(std::string_view text) {
  constexpr size_t kShown = 60;
  constexpr std::string_view kHex = "0123456789abcdef";
  std::string quoted = "'";
  for (const char c : text.substr(0, kShown)) {
    const auto byte = static_cast<unsigned char>(c);
    if (byte < ' ' || byte == 0x7f) {
      quoted += Text("\\x", kHex[byte / 16], kHex[byte % 16]);
    } else {
      quoted += c;
    }
  }
  return quoted + (text.size() > kShown ? "...'" : "'");
}

}  // namespace rubato
