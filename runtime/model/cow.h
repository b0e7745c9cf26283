#ifndef RUBATO_RUNTIME_MODEL_COW_H_
#define RUBATO_RUNTIME_MODEL_COW_H_

#include <cstdint>
#include <utility>

#include "runtime/codec/codec.h"
#include "runtime/codec/heap_bytes.h"
#include "runtime/codec/stored.h"
#include "runtime/model/internal/cow_pointer.h"

namespace rubato {

// A value that its copies share until one of them changes it. In an object's state, it costs only
// the events that call Mutable.
//
// A reference that it returns is valid until the handler ends, and sees later changes as one into
// a plain T would. The exception is the first Mutable after the Cow was default-constructed, or
// after the model made a copy of it that is still alive or that outlived its handler or Build.
// That call moves to a new value, and earlier references go on seeing the old one.
template <typename T>
class Cow {
 public:
  Cow() = default;
  explicit Cow(T value) : pointer_(std::move(value)) {}

  const T& operator*() const { return *pointer_; }
  const T* operator->() const { return &**this; }

  T& Mutable() { return pointer_.Mutable(); }

 private:
  friend struct internal::CopyOnWrite<Cow>;

  internal::CowPointer<T> pointer_;
};

template <typename T>
struct internal::Codec<Cow<T>> {
  static constexpr size_t kSize = kVaries;

  template <typename Sink>
  static void Write(const Cow<T>& cow, Sink& sink) {
    internal::Write(*cow, sink);
  }
  static void Read(Cow<T>& cow, Reader& reader) { cow = Cow<T>(internal::Read<T>(reader)); }
};

template <typename T>
struct internal::CopyOnWrite<Cow<T>> {
  using Held = T;
  enum class Form : uint8_t { kNull, kPlain, kFrozen };

  static size_t HeapBytes(const Cow<T>& cow, Blocks blocks) {
    return internal::HeapBytes(cow.pointer_, blocks);
  }

  static void StoreHidden(const Cow<T>& cow, Storer& storer) {
    if (!cow.pointer_) return storer.Put(Form::kNull);
    const bool around = std::exchange(storer.frozen, storer.frozen || cow.pointer_.frozen());
    storer.Put(storer.frozen ? Form::kFrozen : Form::kPlain);
    internal::StoreHidden(*cow, storer);
    storer.frozen = around;
  }

  static void Load(Cow<T>& cow, const Cow<T>* old, Loader& loader) {
    const Form form = loader.hidden ? Read<Form>(*loader.hidden) : Form::kPlain;
    cow = {};
    if (form == Form::kNull) {
      loader.canonical.Take(EncodedSize(*cow));
      return;
    }
    cow = Cow<T>(T{});
    LoadInto(cow.Mutable(), old != nullptr ? &**old : nullptr, loader);
    if (form == Form::kFrozen) cow.pointer_.Freeze();
  }
};

}  // namespace rubato

#endif  // RUBATO_RUNTIME_MODEL_COW_H_
