#ifndef RUBATO_RUNTIME_TOOLKIT_QUEUE_H_
#define RUBATO_RUNTIME_TOOLKIT_QUEUE_H_

#include <algorithm>
#include <bit>
#include <cstddef>
#include <type_traits>
#include <utility>

#include "runtime/base/errors.h"
#include "runtime/codec/stored.h"
#include "runtime/model/cow_vector.h"

namespace rubato {

// A first-in first-out queue that is cheap to save, however long it is: a saved state shares all
// but the half kilobyte at its back. A reference into it is valid until it next changes.
template <typename T>
class Queue {
 public:
  using value_type = T;

  class Iterator {
   public:
    Iterator(const Queue& queue, size_t index) : queue_(&queue), index_(index) {}
    const T& operator*() const { return (*queue_)[index_]; }
    Iterator& operator++() {
      ++index_;
      return *this;
    }
    bool operator==(const Iterator&) const = default;

   private:
    const Queue* queue_;
    size_t index_;
  };

  size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  Iterator begin() const { return {*this, 0}; }
  Iterator end() const { return {*this, size_}; }

  // From the front. These and pop_front throw ModelError if there is no such element.
  const T& operator[](size_t index) const {
    Require(index < size_);
    return ring_[PlaceOf(index)];
  }
  const T& front() const { return (*this)[0]; }
  const T& back() const { return (*this)[size_ - 1]; }

  void push_back(T value) {
    if (size_ == ring_.size()) [[unlikely]] {
      Rebuild(std::max(kLeastRing, 2 * size_));
    }
    ring_.Mutable(PlaceOf(size_)) = std::move(value);
    ++size_;
  }
  void pop_front() {
    Require(size_ != 0);
    if constexpr (!std::is_trivially_destructible_v<T>) ring_.Mutable(first_) = T();
    first_ = --size_ == 0 ? 0 : PlaceOf(1);
    if (ring_.size() > kLeastRing && size_ < ring_.size() / 8) [[unlikely]] {
      Rebuild(ring_.size() / 2);
    }
  }
  void clear() { *this = {}; }

 private:
  friend struct internal::CopyOnWrite<Queue>;

  // Pages that are never written take no memory.
  static constexpr size_t kLeastRing = std::bit_floor(std::max<size_t>(4, 2048 / sizeof(T)));

  static void Require(bool holds) {
    if (!holds) [[unlikely]] {
      throw ModelError("asks a Queue for an element that it does not have");
    }
  }
  size_t PlaceOf(size_t index) const { return (first_ + index) & (ring_.size() - 1); }

  [[gnu::noinline]] void Rebuild(size_t places) {
    CowVector<T> ring(places);
    for (size_t i = 0; i < size_; ++i) ring.Mutable(i) = (*this)[i];
    ring_ = std::move(ring);
    first_ = 0;
  }

  CowVector<T> ring_;  // Its size is a power of two.
  size_t first_ = 0;
  size_t size_ = 0;
};

// It is stored as any container is, since no model can tell where its elements lie.
template <typename T>
struct internal::CopyOnWrite<Queue<T>> {
  using Held = T;

  static size_t HeapBytes(const Queue<T>& queue, Blocks blocks) {
    return internal::HeapBytes(queue.ring_, blocks);
  }
  static void StoreHidden(const Queue<T>& queue, Storer& storer) {
    for (const T& element : queue) internal::StoreHidden(element, storer);
  }
  static void Load(Queue<T>& queue, const Queue<T>* old, Loader& loader) {
    LoadElements(queue, old, loader);
  }
};

}  // namespace rubato

#endif  // RUBATO_RUNTIME_TOOLKIT_QUEUE_H_
