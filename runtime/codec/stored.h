#ifndef RUBATO_RUNTIME_CODEC_STORED_H_
#define RUBATO_RUNTIME_CODEC_STORED_H_

// The *stored bytes* of a state, from which Load makes one that behaves just as it did.
//
// Canonical bytes leave out *hidden state*: the functors of containers, and which blocks of a Cow
// are frozen or were never written. A state that has some stores its canonical bytes, then its
// hidden state in the same order, and then a footer. Any other stores its canonical bytes alone.
//
// Where hidden state is missing or cannot be stored, Load takes it from the part's *counterpart*:
// the part with the same fields, indices and keys on the way to it in the state that is replaced.

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <typeinfo>
#include <utility>
#include <variant>
#include <vector>

#include "runtime/codec/functors.h"
#include "runtime/codec/parts.h"

namespace rubato::internal {

enum class Hidden { kNothing, kStorable, kUnstorable };

template <typename T, typename F>
constexpr Hidden HiddenInFunctor() {
  if constexpr (std::is_empty_v<F>) {
    return Hidden::kNothing;
  } else {
    return TakesFunctors<T>() && IsStorable<F>() ? Hidden::kStorable : Hidden::kUnstorable;
  }
}

template <typename T>
constexpr Hidden HiddenInFunctors() {
  return []<typename... F>(TypeList<std::tuple<F...>>) {
    return std::max({Hidden::kNothing, HiddenInFunctor<T, F>()...});
  }(TypeList<Functors<T>>());
}

// The worst that a T can hide. `Outer` are the types around it, of which it may be one.
template <typename T, typename... Outer>
constexpr Hidden HiddenIn() {
  if constexpr (Codec<T>::kSize != kVaries || (std::is_same_v<T, Outer> || ...)) {
    return Hidden::kNothing;
  } else {
    return []<typename... Part>(TypeList<Part...>) {
      return std::max({SharesMemory<T> ? Hidden::kStorable : HiddenInFunctors<T>(),
                       HiddenIn<Part, T, Outer...>()...});
    }(PartTypes<T>());
  }
}

// Whether Load needs nothing from the state that it replaces, given all the stored bytes.
template <typename T>
inline constexpr bool kPortable = HiddenIn<T>() != Hidden::kUnstorable;

// Whether a T, or a part of it, is larger than the fields that RUBATO_FIELDS names and their
// padding could be. It then has others, which its stored bytes lack.
template <typename T, typename... Outer>
constexpr bool HasUnnamedFields() {
  if constexpr ((!NamesFields<T> && Codec<T>::kSize != kVaries) ||
                (std::is_same_v<T, Outer> || ...)) {
    return false;
  } else {
    return []<typename... Part>(TypeList<Part...>) {
      constexpr size_t kAlign = alignof(T);
      constexpr size_t kMost = (((sizeof(Part) + kAlign - 1) / kAlign * kAlign) + ... + 0);
      return (NamesFields<T> && sizeof(T) > std::max(kMost, size_t{1})) ||
             (HasUnnamedFields<Part, T, Outer...>() || ...);
    }(PartTypes<T>());
  }
}

struct Storer {
  template <typename T>
  void Put(const T& value) {
    hidden += Encode(value);
  }
  // Adds the hidden state and the footer to the canonical bytes.
  std::string Finish(std::string canonical) const;

  std::string hidden;
  bool frozen = false;  // The part at hand is inside a frozen block.
};

struct Loader {
  Loader(std::string_view stored, const std::type_info& state);
  // Throws ModelError, for a functor that is lost.
  [[noreturn]] void Refuse() const;

  Reader canonical;
  std::optional<Reader> hidden;
  const std::type_info& state;
  bool borrowed = false;  // Some functor did not come from the bytes.
};

template <typename T>
void StoreHidden(const T& value, Storer& storer);
// `value` is a part of a default state. `old` is its counterpart, or null.
template <typename T>
void LoadInto(T& value, const T* old, Loader& loader);

template <typename T, typename F>
void StoreFunctor(const F& functor, Storer& storer) {
  if constexpr (HiddenInFunctor<T, F>() == Hidden::kStorable) {
    WriteFunctor(functor, storer.hidden);
  } else if constexpr (HiddenInFunctor<T, F>() == Hidden::kUnstorable) {
    storer.Put(SignatureOf(functor));
  }
}

template <typename T>
void StoreHidden(const T& value, Storer& storer) {
  if constexpr (SharesMemory<T>) {
    CopyOnWrite<T>::StoreHidden(value, storer);
  } else if constexpr (HiddenIn<T>() != Hidden::kNothing) {
    std::apply([&](const auto&... functor) { (StoreFunctor<T>(functor, storer), ...); },
               FunctorsOf(value));
    if constexpr (Container<T>) {
      if constexpr (HiddenIn<typename ElementOf<T>::type>() == Hidden::kNothing) {
        return;
      } else if constexpr (Codec<T>::kHashed) {
        std::vector<std::pair<std::string, std::string>> elements;
        for (const auto& element : value) {
          Storer own{.hidden = {}, .frozen = storer.frozen};
          StoreHidden(element, own);
          elements.emplace_back(Encode(element), std::move(own.hidden));
        }
        std::sort(elements.begin(), elements.end());
        for (const auto& element : elements) storer.hidden += element.second;
        return;
      }
    }
    ForEachPart(value, [&](const auto& part) { StoreHidden(part, storer); });
  }
}

// `fresh` is the functor of a default state, and `old` that of the counterpart, if there is one.
template <typename T, typename F>
F LoadFunctor(const F& fresh, const F* old, Loader& loader) {
  if constexpr (HiddenInFunctor<T, F>() == Hidden::kNothing) {
    return fresh;
  } else {
    if constexpr (HiddenInFunctor<T, F>() == Hidden::kStorable) {
      if (loader.hidden) return ReadFunctor<F>(*loader.hidden);
    }
    loader.borrowed = true;
    if (!loader.hidden) {
      const F& functor = old != nullptr ? *old : fresh;
      Reader size = loader.canonical;
      if (SignatureOf(functor).value == Signature::kUnset && Read<uint32_t>(size) != 0) {
        loader.Refuse();
      }
      return functor;
    }
    const auto stored = Read<Signature>(*loader.hidden);
    if (old != nullptr && stored.Matches(SignatureOf(*old)) != Signature::Match::kNo) return *old;
    if (stored.Matches(SignatureOf(fresh)) != Signature::Match::kYes) loader.Refuse();
    return fresh;
  }
}

// Leaves the container empty, or as it was if its functors have no value.
template <typename T>
void LoadFunctors(T& container, const T* old, Loader& loader) {
  if constexpr (HiddenInFunctors<T>() != Hidden::kNothing) {
    const Functors<T> fresh = FunctorsOf(container);
    std::optional<Functors<T>> before;
    if (old != nullptr && TakesFunctors<T>()) before.emplace(FunctorsOf(*old));
    const auto functors = [&]<size_t... I>(std::index_sequence<I...>) {
      return Functors<T>{
          LoadFunctor<T>(std::get<I>(fresh), before ? &std::get<I>(*before) : nullptr, loader)...};
    }
    (std::make_index_sequence<std::tuple_size_v<Functors<T>>>());
    if constexpr (TakesFunctors<T>()) {
      T empty = [&] {
        if constexpr (Hashed<T>) {
          return T(size_t{0}, std::get<0>(functors), std::get<1>(functors));
        } else {
          return T(std::get<0>(functors));
        }
      }();
      // A lambda with captures cannot be assigned.
      [&]() noexcept {
        std::destroy_at(&container);
        std::construct_at(&container, std::move(empty));
      }();
    }
  }
}

template <Container T>
void LoadElements(T& container, const T* old, Loader& loader) {
  using Element = typename ElementOf<T>::type;
  if constexpr (HiddenIn<Element>() == Hidden::kNothing) {
    Codec<T>::Read(container, loader.canonical);
  } else {
    container.clear();
    std::vector<const typename T::value_type*> before;
    if (old != nullptr && Codec<T>::kSequence) {
      for (const auto& element : *old) before.push_back(&element);
    }
    const size_t count = Read<uint32_t>(loader.canonical);
    for (size_t i = 0; i < count; ++i) {
      Element element{};
      if constexpr (requires { typename T::mapped_type; }) {
        LoadInto<typename T::key_type>(element.first, nullptr, loader);
        const typename T::mapped_type* mapped = nullptr;
        if (old != nullptr) {
          if (const auto at = old->find(element.first); at != old->end()) mapped = &at->second;
        }
        LoadInto(element.second, mapped, loader);
      } else {
        LoadInto(element, i < before.size() ? before[i] : nullptr, loader);
      }
      if constexpr (Codec<T>::kSequence) {
        container.push_back(std::move(element));
      } else {
        container.insert(container.end(), std::move(element));
      }
    }
  }
}

template <typename... T>
void LoadVariant(std::variant<T...>& value, const std::variant<T...>* old, Loader& loader) {
  const size_t index = Read<uint8_t>(loader.canonical);
  if (index >= sizeof...(T)) ThrowUndecodable();
  [&]<size_t... I>(std::index_sequence<I...>) {
    ((index == I ? LoadInto(value.template emplace<I>(T{}), std::get_if<I>(old), loader) : void()),
     ...);
  }
  (std::index_sequence_for<T...>());
}

template <typename T>
void LoadInto(T& value, const T* old, Loader& loader) {
  if constexpr (HiddenIn<T>() == Hidden::kNothing) {
    Codec<T>::Read(value, loader.canonical);
  } else if constexpr (SharesMemory<T>) {
    CopyOnWrite<T>::Load(value, old, loader);
  } else if constexpr (Composite<T>) {
    auto&& parts = AsTuple(value);
    [&]<size_t... I>(std::index_sequence<I...>) {
      (LoadInto(std::get<I>(parts), old != nullptr ? &std::get<I>(AsTuple(*old)) : nullptr, loader),
       ...);
    }
    (std::make_index_sequence<std::tuple_size_v<std::remove_cvref_t<decltype(parts)>>>());
  } else if constexpr (kIsArray<T>) {
    for (size_t i = 0; i < value.size(); ++i) {
      LoadInto(value[i], old != nullptr ? &(*old)[i] : nullptr, loader);
    }
  } else if constexpr (kIsOptional<T>) {
    value.reset();
    if (!Read<bool>(loader.canonical)) return;
    LoadInto(value.emplace(typename T::value_type{}),
             old != nullptr && old->has_value() ? &**old : nullptr, loader);
  } else if constexpr (kIsVariant<T>) {
    LoadVariant(value, old, loader);
  } else if constexpr (Adapter<T>) {
    LoadFunctors(value, old, loader);
    auto& contents = ContentsOf(value);
    LoadInto(contents, old != nullptr ? &ContentsOf(*old) : nullptr, loader);
    if constexpr (Heap<T>) {
      if (HiddenInFunctors<T>() != Hidden::kNothing && loader.borrowed &&
          !std::is_heap(contents.begin(), contents.end(), std::get<0>(FunctorsOf(value)))) {
        loader.Refuse();
      }
    }
  } else {
    LoadFunctors(value, old, loader);
    LoadElements(value, old, loader);
  }
}

template <typename T>
std::string Store(const T& value) {
  if constexpr (HiddenIn<T>() == Hidden::kNothing) {
    return Encode(value);
  } else {
    Storer storer;
    StoreHidden(value, storer);
    return storer.Finish(Encode(value));
  }
}

// The state that is to replace `old`. It accepts canonical bytes as well as stored ones. Throws
// ModelError if they do not fit, or if it can tell that a functor is not the one that was stored.
template <typename T>
T Load(const T& old, std::string_view bytes) {
  if constexpr (HiddenIn<T>() == Hidden::kNothing) {
    return Decode<T>(bytes);
  } else {
    Loader loader(bytes, typeid(T));
    const std::string_view canonical = loader.canonical.rest;
    T value{};
    LoadInto(value, &old, loader);
    // Another comparator would have put the elements in another order.
    if (loader.borrowed && !canonical.starts_with(Encode(value))) loader.Refuse();
    return value;
  }
}

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_CODEC_STORED_H_
