#ifndef RUBATO_RUNTIME_CODEC_FIELDS_H_
#define RUBATO_RUNTIME_CODEC_FIELDS_H_

#include <cstddef>
#include <tuple>
#include <type_traits>
#include <utility>

// A plain struct needs no declaration: its fields are found by the compiler. A class with private
// fields, constructors, a base class or more than 24 fields names them all once, in its public
// section:
//
//   RUBATO_FIELDS(queue_, busy_);
#define RUBATO_FIELDS(...)                                       \
  auto RubatoFields() { return std::tie(__VA_ARGS__); }          \
  auto RubatoFields() const { return std::tie(__VA_ARGS__); }    \
  static const char* RubatoFieldNames() { return #__VA_ARGS__; } \
  static_assert(true)

namespace rubato::internal {

inline constexpr size_t kMaxPlainFields = 24;

// Converts to any field. It never runs, but clang wants it defined for types without linkage.
template <size_t>
struct AnyField {
  template <typename T>
  operator T() const {  // NOLINT(google-explicit-constructor)
    __builtin_unreachable();
  }
};

// The most initializers that the aggregate T accepts, if that is at most N.
template <typename T, size_t N = kMaxPlainFields + 1>
constexpr size_t CountFields() {
  constexpr bool kAccepts = []<size_t... I>(std::index_sequence<I...>) {
    return requires { T{AnyField<I>{}...}; };
  }
  (std::make_index_sequence<N>());
  if constexpr (kAccepts || N == 0) {
    return N;
  } else {
    return CountFields<T, N - 1>();
  }
}

// Each element of a C array takes an initializer of its own, so CountFields counts them all. But
// one pair of braces takes the whole array, and then leaves too few fields for the rest.
template <typename T, size_t... Before, size_t... After>
constexpr bool StartsArray(std::index_sequence<Before...> /*before*/,
                           std::index_sequence<After...> /*after*/) {
  constexpr bool kTakesBraces = requires { T{AnyField<Before>{}..., {}}; };
  constexpr bool kTakesTheRest = requires { T{AnyField<Before>{}..., {}, AnyField<After>{}...}; };
  return kTakesBraces && !kTakesTheRest;
}

template <typename T, size_t kCount = CountFields<T>()>
inline constexpr bool kHasArray = []<size_t... I>(std::index_sequence<I...>) {
  return (
      StartsArray<T>(std::make_index_sequence<I>(), std::make_index_sequence<kCount - I - 1>()) ||
      ...);
}
(std::make_index_sequence<kCount>());

template <typename T>
concept NamesFields = requires(T& value) {
  value.RubatoFields();
};

template <typename T>
concept HasFields = NamesFields<T> ||(std::is_aggregate_v<T>&& std::is_class_v<T>);

template <typename T>
constexpr auto TiePlain(T& /*value*/, std::integral_constant<size_t, 0> /*count*/) {
  return std::tuple<>();
}

// CopyPlain gives the values in place of references, which a bit-field cannot have.
#define RUBATO_TIE(count, ...)                                               \
  template <typename T>                                                      \
  constexpr auto TiePlain(T& value, std::integral_constant<size_t, count>) { \
    auto& [__VA_ARGS__] = value;                                             \
    return std::tie(__VA_ARGS__);                                            \
  }                                                                          \
  template <typename T>                                                      \
  auto CopyPlain(const T& value, std::integral_constant<size_t, count>) {    \
    const auto& [__VA_ARGS__] = value;                                       \
    return std::make_tuple(__VA_ARGS__);                                     \
  }
RUBATO_TIE(1, a)
RUBATO_TIE(2, a, b)
RUBATO_TIE(3, a, b, c)
RUBATO_TIE(4, a, b, c, d)
RUBATO_TIE(5, a, b, c, d, e)
RUBATO_TIE(6, a, b, c, d, e, f)
RUBATO_TIE(7, a, b, c, d, e, f, g)
RUBATO_TIE(8, a, b, c, d, e, f, g, h)
RUBATO_TIE(9, a, b, c, d, e, f, g, h, i)
RUBATO_TIE(10, a, b, c, d, e, f, g, h, i, j)
RUBATO_TIE(11, a, b, c, d, e, f, g, h, i, j, k)
RUBATO_TIE(12, a, b, c, d, e, f, g, h, i, j, k, l)
RUBATO_TIE(13, a, b, c, d, e, f, g, h, i, j, k, l, m)
RUBATO_TIE(14, a, b, c, d, e, f, g, h, i, j, k, l, m, n)
RUBATO_TIE(15, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o)
RUBATO_TIE(16, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p)
RUBATO_TIE(17, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q)
RUBATO_TIE(18, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r)
RUBATO_TIE(19, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s)
RUBATO_TIE(20, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t)
RUBATO_TIE(21, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u)
RUBATO_TIE(22, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u, v)
RUBATO_TIE(23, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u, v, w)
RUBATO_TIE(24, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u, v, w, x)
#undef RUBATO_TIE

template <typename T>
struct RefuseArray {
  static constexpr std::tuple<> kNothing{};
  static_assert(sizeof(T) == 0, "A state or a message may hold no C array: use std::array.");
};

// A tuple of references to the fields of `value`.
template <typename T>
constexpr auto Fields(T& value) {
  if constexpr (NamesFields<T>) {
    return value.RubatoFields();
  } else if constexpr (kHasArray<std::remove_const_t<T>>) {
    return std::tuple<>(RefuseArray<std::remove_const_t<T>>::kNothing);
  } else {
    constexpr size_t kCount = CountFields<std::remove_const_t<T>>();
    static_assert(kCount <= kMaxPlainFields, "Name more than 24 fields with RUBATO_FIELDS.");
    return TiePlain(value, std::integral_constant<size_t, kCount>());
  }
}

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_CODEC_FIELDS_H_
