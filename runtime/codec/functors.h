#ifndef RUBATO_RUNTIME_CODEC_FUNCTORS_H_
#define RUBATO_RUNTIME_CODEC_FUNCTORS_H_

// A container's *functors* are its comparator, or its hasher and its test of equality. Any type may
// be one, so nothing here fails to compile on a type that has no canonical bytes.

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <typeinfo>
#include <utility>

#include "runtime/codec/parts.h"

namespace rubato::internal {

template <typename T>
concept Hashed = Container<T> && requires(const T& container) {
  container.hash_function();
  container.key_eq();
};

template <typename T>
concept Ordered = Container<T> && !Hashed<T> && requires(const T& container) {
  container.key_comp();
  requires !std::is_reference_v<typename T::key_compare>;
};

template <typename T>
concept Heap = Adapter<T> && requires {
  requires !std::is_reference_v<typename T::value_compare>;
};

template <Heap T>
struct OpenedHeap : T {
  static auto Comparator() { return &OpenedHeap::comp; }
};

// A tuple of copies.
template <typename T>
auto FunctorsOf(const T& container) {
  const auto tuple = []<typename... F>(F... functors) {
    return std::tuple<F...>(std::move(functors)...);
  };
  if constexpr (Hashed<T>) {
    return tuple(container.hash_function(), container.key_eq());
  } else if constexpr (Ordered<T>) {
    return tuple(container.key_comp());
  } else if constexpr (Heap<T>) {
    return tuple(container.*OpenedHeap<T>::Comparator());
  } else {
    return tuple();
  }
}

template <typename T>
using Functors = decltype(FunctorsOf(std::declval<const T&>()));

// Whether an empty T can be made with given functors.
template <typename T>
constexpr bool TakesFunctors() {
  return []<typename... F>(TypeList<std::tuple<F...>>) {
    return Hashed<T> ? std::is_constructible_v<T, size_t, const F&...>
                     : std::is_constructible_v<T, const F&...>;
  }(TypeList<Functors<T>>());
}

// Initializes a union or a base of T, and nothing else. Like AnyField, it never runs.
template <typename T>
struct UnionOrBase {
  template <typename U, typename = std::enable_if_t<std::is_union_v<U> || std::is_base_of_v<U, T>>>
  operator U() const {  // NOLINT(google-explicit-constructor)
    __builtin_unreachable();
  }
};

// Whether the aggregate T has such a thing at `kAt`, among its `I...` initializers.
template <typename T, size_t kAt, size_t... I>
constexpr bool HasUnionOrBaseAt(std::index_sequence<I...> /*all*/) {
  return requires { T{std::conditional_t<I == kAt, UnionOrBase<T>, AnyField<I>>{}...}; };
}

// Whether the aggregate T has at least this many fields, up to 12. No pack expands to bare braces.
template <typename T, size_t kCount>
constexpr bool TakesBraces(std::integral_constant<size_t, kCount> /*count*/) {
  return false;
}
#define RUBATO_BRACES(count, ...)                                               \
  template <typename T>                                                         \
  constexpr bool TakesBraces(std::integral_constant<size_t, count> /*count*/) { \
    return requires { T{__VA_ARGS__}; };                                        \
  }
RUBATO_BRACES(1, {})
RUBATO_BRACES(2, {}, {})
RUBATO_BRACES(3, {}, {}, {})
RUBATO_BRACES(4, {}, {}, {}, {})
RUBATO_BRACES(5, {}, {}, {}, {}, {})
RUBATO_BRACES(6, {}, {}, {}, {}, {}, {})
RUBATO_BRACES(7, {}, {}, {}, {}, {}, {}, {})
RUBATO_BRACES(8, {}, {}, {}, {}, {}, {}, {}, {})
RUBATO_BRACES(9, {}, {}, {}, {}, {}, {}, {}, {}, {})
RUBATO_BRACES(10, {}, {}, {}, {}, {}, {}, {}, {}, {}, {})
RUBATO_BRACES(11, {}, {}, {}, {}, {}, {}, {}, {}, {}, {}, {})
RUBATO_BRACES(12, {}, {}, {}, {}, {}, {}, {}, {}, {}, {}, {}, {})
#undef RUBATO_BRACES

// Whether a structured binding of CountFields names can take the aggregate T apart. CountFields
// counts each element of a C array, which takes only one pair of braces.
template <typename T>
constexpr bool Binds() {
  constexpr size_t kCount = CountFields<T>();
  return TakesBraces<T>(std::integral_constant<size_t, kCount>())&&[]<size_t... I>(
      std::index_sequence<I...>) {
    return !(HasUnionOrBaseAt<T, I>(std::make_index_sequence<kCount>()) || ...);
  }
  (std::make_index_sequence<kCount>());
}

// A struct whose fields can be read, and that can be made anew from them.
template <typename T>
concept ShowsFields =
    HasFields<T> && !TupleLike<T> && !kIsArray<T> && std::is_default_constructible_v<T> &&
    std::is_copy_assignable_v<T> && (NamesFields<T> || (Binds<T>()));

template <typename T>
auto FieldValues(const T& value) {
  if constexpr (NamesFields<T>) {
    return std::apply([](const auto&... field) { return std::make_tuple(field...); },
                      Fields(value));
  } else {
    return CopyPlain(value, std::integral_constant<size_t, CountFields<T>()>());
  }
}

// Whether T is numbers alone, or containers of them with no functor that has a value.
template <typename T>
constexpr bool IsPlainData() {
  if constexpr (Number<T>) {
    return true;
  } else if constexpr (kIsArray<T> || kIsOptional<T> || TupleLike<T> ||
                       (Container<T> && !SharesMemory<T>)) {
    return []<typename... Part, typename... F>(TypeList<Part...>, TypeList<std::tuple<F...>>) {
      return (IsPlainData<Part>() && ...) && (std::is_empty_v<F> && ...);
    }(PartTypes<T>(), TypeList<Functors<T>>());
  } else {
    return false;
  }
}

// Whether WriteFunctor and ReadFunctor take an F: plain data, or a struct of such things.
template <typename F>
constexpr bool IsStorable() {
  if constexpr (IsPlainData<F>()) {
    return true;
  } else if constexpr (!ShowsFields<F>) {
    return false;
  } else {
    return []<typename... Field>(TypeList<std::tuple<Field...>>) {
      return (IsStorable<Field>() && ...);
    }(TypeList<decltype(FieldValues(std::declval<const F&>()))>());
  }
}

template <typename F>
void WriteFunctor(const F& functor, std::string& bytes) {
  if constexpr (IsPlainData<F>()) {
    bytes += Encode(functor);
  } else {
    std::apply([&](const auto&... field) { (WriteFunctor(field, bytes), ...); },
               FieldValues(functor));
  }
}

template <typename F>
F ReadFunctor(Reader& reader) {
  if constexpr (IsPlainData<F>()) {
    return Read<F>(reader);
  } else {
    return [&]<typename... Field>(TypeList<std::tuple<Field...>>) {
      if constexpr (NamesFields<F>) {
        F functor{};
        Fields(functor) = std::tuple<Field...>{ReadFunctor<Field>(reader)...};
        return functor;
      } else {
        return F{ReadFunctor<Field>(reader)...};
      }
    }(TypeList<decltype(FieldValues(std::declval<const F&>()))>());
  }
}

// What can be told of a functor that cannot be stored: enough, often, to know it again.
struct Signature {
  static constexpr uint64_t kUnknown = 0;
  static constexpr uint64_t kUnset = 1;  // It is null, and cannot be called.
  static constexpr uint64_t kDefault = 2;

  static Signature OfCode(const void* function);
  static Signature OfBytes(std::string_view bytes);

  enum class Match { kNo, kPerhaps, kYes };
  Match Matches(const Signature& other) const;

  uint64_t value = kUnknown;
  // Which build of the program gave the value, or 0 if every build would.
  uint64_t program = 0;
};

template <typename F>
Signature SignatureOf(const F& functor) {
  if constexpr (std::is_pointer_v<F>) {
    return Signature::OfCode(reinterpret_cast<const void*>(functor));
  } else if constexpr (std::has_unique_object_representations_v<F>) {
    const auto bytes = [](const F& of) {
      return std::string_view(reinterpret_cast<const char*>(std::addressof(of)), sizeof of);
    };
    if constexpr (std::is_default_constructible_v<F>) {
      if (bytes(functor) == bytes(F())) return {Signature::kDefault};
    }
    // Anything larger may hold an address, which differs from run to run.
    return sizeof(F) < sizeof(void*) ? Signature::OfBytes(bytes(functor)) : Signature();
  } else {
    return {};
  }
}

template <typename Result, typename... Arguments>
Signature SignatureOf(const std::function<Result(Arguments...)>& functor) {
  if (!functor) return {Signature::kUnset};
  if (const auto* function = functor.template target<Result (*)(Arguments...)>()) {
    return SignatureOf(*function);
  }
  return Signature::OfBytes(functor.target_type().name());
}

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_CODEC_FUNCTORS_H_
