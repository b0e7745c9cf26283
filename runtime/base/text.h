#ifndef RUBATO_RUNTIME_BASE_TEXT_H_
#define RUBATO_RUNTIME_BASE_TEXT_H_

#include <charconv>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>

namespace rubato {

// Prints as `value` with a fixed number of decimals.
struct Fixed {
  double value = 0;
  int decimals = 3;
};

namespace internal {

// What the user typed to start this program, for a message that says what to type next.
const char* ProgramName();

// The number that all of `text` is, if it is one of this type.
template <typename T>
std::optional<T> ParseAll(std::string_view text) {
  T value{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return value;
}

void AppendNumber(std::string& text, int64_t value);
void AppendNumber(std::string& text, uint64_t value);
void AppendNumber(std::string& text, double value);
void AppendNumber(std::string& text, Fixed value);

template <typename T>
void Append(std::string& text, const T& value) {
  if constexpr (std::is_convertible_v<T, std::string_view> || std::is_same_v<T, char>) {
    text += value;
  } else if constexpr (std::is_enum_v<T>) {
    Append(text, +static_cast<std::underlying_type_t<T>>(value));
  } else if constexpr (std::is_integral_v<T>) {
    AppendNumber(text, std::conditional_t<std::is_signed_v<T>, int64_t, uint64_t>{value});
  } else if constexpr (std::is_floating_point_v<T> || std::is_same_v<T, Fixed>) {
    AppendNumber(text, value);
  } else {
    static_assert(
        requires { text.append(value.data(), value.size()); },
        "Only text, numbers, ids and rubato::Fixed can be printed.");
    text.append(value.data(), value.size());
  }
}

}  // namespace internal

// Joins text, numbers and ids, to the same bytes on every machine and in every locale. A double
// takes the fewest digits that tell it from all others.
template <typename... Pieces>
std::string Text(const Pieces&... pieces) {
  std::string text;
  (internal::Append(text, pieces), ...);
  return text;
}

// `text` in quotes for an error message: cut short if it is long, its control characters escaped.
std::string Quoted(std::string_view text);

}  // namespace rubato

#endif  // RUBATO_RUNTIME_BASE_TEXT_H_
