#ifndef RUBATO_RUNTIME_CODEC_PARTS_H_
#define RUBATO_RUNTIME_CODEC_PARTS_H_

// The *parts* of a value are the fields or elements directly inside it.

#include <array>
#include <optional>
#include <tuple>
#include <type_traits>
#include <variant>

#include "runtime/codec/codec.h"

namespace rubato::internal {

// Specialized for each type whose copies share memory. It has `Held`, the type of its parts, and
// its own HeapBytes, StoreHidden and Load.
template <typename T>
struct CopyOnWrite {};

template <typename T>
concept SharesMemory = requires {
  typename CopyOnWrite<T>::Held;
};

template <typename T>
inline constexpr bool kIsArray = false;
template <typename T, size_t N>
inline constexpr bool kIsArray<std::array<T, N>> = true;

template <typename T>
inline constexpr bool kIsOptional = false;
template <typename T>
inline constexpr bool kIsOptional<std::optional<T>> = true;

template <typename T>
inline constexpr bool kIsVariant = false;
template <typename... T>
inline constexpr bool kIsVariant<std::variant<T...>> = true;

// A struct or a tuple.
template <typename T>
concept Composite = !kIsArray<T> && (TupleLike<T> || HasFields<T>);

// Something that std::get and std::apply take apart.
template <typename T>
decltype(auto) AsTuple(T& composite) {
  if constexpr (TupleLike<std::remove_const_t<T>>) {
    return composite;
  } else {
    return Fields(composite);
  }
}

template <typename T>
auto& ContentsOf(T& adapter) {
  return adapter.*Codec<std::remove_const_t<T>>::Opened::Contents();
}

// Calls `visit` on each part. A container's come in its own order.
template <typename T, typename Visit>
void ForEachPart(const T& value, Visit visit) {
  if constexpr (Composite<T>) {
    std::apply([&](const auto&... part) { (visit(part), ...); }, AsTuple(value));
  } else if constexpr (kIsArray<T> || Container<T>) {
    for (const typename T::value_type& part : value) visit(part);
  } else if constexpr (Adapter<T>) {
    visit(ContentsOf(value));
  } else if constexpr (kIsOptional<T>) {
    if (value) visit(*value);
  } else if constexpr (kIsVariant<T>) {
    if (!value.valueless_by_exception()) std::visit(visit, value);
  }
}

template <typename... T>
struct TypeList {};

// The types that the parts of a T can have.
template <typename T>
constexpr auto PartTypes() {
  if constexpr (SharesMemory<T>) {
    return TypeList<typename CopyOnWrite<T>::Held>();
  } else if constexpr (Composite<T>) {
    using Tuple = std::remove_cvref_t<decltype(AsTuple(std::declval<T&>()))>;
    return []<size_t... I>(std::index_sequence<I...>) {
      return TypeList<std::remove_cvref_t<std::tuple_element_t<I, Tuple>>...>();
    }
    (std::make_index_sequence<std::tuple_size_v<Tuple>>());
  } else if constexpr (kIsArray<T> || kIsOptional<T> || Container<T>) {
    return TypeList<typename ElementOf<T>::type>();
  } else if constexpr (Adapter<T>) {
    return TypeList<typename T::container_type>();
  } else if constexpr (kIsVariant<T>) {
    return []<typename... Held>(TypeList<std::variant<Held...>>) {
      return TypeList<Held...>();
    }(TypeList<T>());
  } else {
    return TypeList<>();
  }
}

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_CODEC_PARTS_H_
