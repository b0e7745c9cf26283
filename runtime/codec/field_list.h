#ifndef RUBATO_RUNTIME_CODEC_FIELD_LIST_H_
#define RUBATO_RUNTIME_CODEC_FIELD_LIST_H_

#include <cstddef>
#include <string>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

#include "runtime/base/text.h"
#include "runtime/codec/codec.h"
#include "runtime/codec/fields.h"

// A state or a message for people to read: each field's name, and its value as text.
namespace rubato::internal {

struct Field {
  std::string path;  // As in "disc.velocity".
  std::string value;

  friend bool operator==(const Field&, const Field&) = default;
};
using FieldList = std::vector<Field>;

// Stands for a container: its bytes in hex, or a hash of them if they are many.
std::string ShowBytes(std::string_view bytes);
// `path`, and then the last identifier of `text`.
std::string PathToLast(const std::string& path, std::string_view text);
// `path`, and then one of the names in a list with commas.
std::string PathToListed(const std::string& path, std::string_view list, size_t index);

// C++20 cannot name a field, but a compiler does when it prints a pointer to one. The object that
// is pointed into is never constructed.
template <typename T>
union Unconstructed {
  constexpr Unconstructed() : nothing() {}
  ~Unconstructed() {}  // NOLINT(modernize-use-equals-default): that would be deleted.
  char nothing;
  T value;
};
template <typename T>
inline const Unconstructed<T> kUnconstructed;

template <typename F>
struct Pointer {
  F* to;
};
template <typename T, auto kPointer>
const char* Printed() {
  return __PRETTY_FUNCTION__;
}

template <typename T, size_t I>
std::string PathToField(const std::string& path) {
  if constexpr (NamesFields<T>) {
    return PathToListed(path, T::RubatoFieldNames(), I);
  } else {
    constexpr auto* kField = &std::get<I>(Fields(kUnconstructed<T>.value));
    return PathToLast(path, Printed<T, Pointer<std::remove_pointer_t<decltype(kField)>>{kField}>());
  }
}

template <typename T>
void ListFields(const T& value, const std::string& path, FieldList& list) {
  if constexpr (Number<T> || std::is_same_v<T, std::string>) {
    list.push_back({path, Text(value)});
  } else if constexpr (HasFields<T> && !Iterable<T> && !TupleLike<T>) {
    const auto fields = Fields(value);
    [&]<size_t... I>(std::index_sequence<I...>) {
      (ListFields(std::get<I>(fields), PathToField<T, I>(path), list), ...);
    }
    (std::make_index_sequence<std::tuple_size_v<decltype(fields)>>());
  } else if constexpr (requires { requires Number<typename T::value_type> && Iterable<T>; }) {
    constexpr size_t kMostShown = 16;
    std::string text;
    if (value.size() <= kMostShown) {
      for (const typename T::value_type element : value) (text += Text(element)) += ' ';
    }
    if (!text.empty()) text.pop_back();
    list.push_back(
        {path, value.size() <= kMostShown ? Text('[', text, ']') : ShowBytes(Encode(value))});
  } else {
    list.push_back({path, ShowBytes(Encode(value))});
  }
}

// Of the value that has these canonical bytes.
template <typename T>
[[gnu::cold]] FieldList FieldsIn(std::string_view bytes) {
  FieldList list;
  ListFields(Decode<T>(bytes), "", list);
  return list;
}

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_CODEC_FIELD_LIST_H_
