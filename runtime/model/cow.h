#ifndef RUBATO_RUNTIME_MODEL_COW_H_
#define RUBATO_RUNTIME_MODEL_COW_H_

#include <atomic>
#include <cstdint>
#include <type_traits>
#include <utility>

#include "runtime/codec/codec.h"
#include "runtime/model/internal/recycler.h"

namespace rubato {

// A value that its copies share until one of them changes it. In an object's state, it costs only
// the events that call Mutable. A reference that it returns is valid until the handler ends.
template <typename T>
class Cow {
 public:
  Cow() = default;
  explicit Cow(T value) : block_(new Block{1, std::move(value)}) {}
  Cow(const Cow& other) : block_(other.block_) {
    if (block_ != nullptr) block_->owners.fetch_add(1, std::memory_order_relaxed);
  }
  Cow(Cow&& other) noexcept : block_(std::exchange(other.block_, nullptr)) {}
  Cow& operator=(Cow other) noexcept {
    std::swap(block_, other.block_);
    return *this;
  }
  ~Cow() {
    if (block_ != nullptr && (!shared() || block_->owners.fetch_sub(1) == 1)) delete block_;
  }

  const T& operator*() const { return block_ != nullptr ? block_->value : Default(); }
  const T* operator->() const { return &**this; }

  T& Mutable() {
    if (block_ == nullptr || shared()) {
      Cow own;
      own.block_ = new Block{1, **this};
      std::swap(block_, own.block_);
    }
    return block_->value;
  }

 private:
  friend struct internal::Codec<Cow>;
  template <typename K, typename V>
  friend class CowMap;

  struct Block {
    static void* operator new(size_t bytes) { return internal::TakeBlock(bytes); }
    static void operator delete(void* block, size_t bytes) { internal::ReturnBlock(block, bytes); }

    // Objects that start as copies of each other share blocks across threads.
    std::atomic<uint32_t> owners;
    T value;
  };

  static const T& Default() {
    static const T value{};
    return value;
  }
  bool shared() const { return block_->owners.load(std::memory_order_acquire) > 1; }

  Block* block_ = nullptr;  // Null stands for a default value.
};

template <typename T>
struct internal::Codec<Cow<T>> {
  static constexpr size_t kSize = kVaries;

  template <typename Sink>
  static void Write(const Cow<T>& cow, Sink& sink) {
    if constexpr (std::is_same_v<Sink, Measure>) {
      // What has not changed since the last copy is likely to stay shared with the next.
      if (sink.of_a_copy && (cow.block_ == nullptr || cow.shared())) return;
    }
    internal::Write(*cow, sink);
  }
  static void Read(Cow<T>& cow, Reader& reader) { cow = Cow<T>(internal::Read<T>(reader)); }
};

}  // namespace rubato

#endif  // RUBATO_RUNTIME_MODEL_COW_H_
