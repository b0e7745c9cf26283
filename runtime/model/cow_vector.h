#ifndef RUBATO_RUNTIME_MODEL_COW_VECTOR_H_
#define RUBATO_RUNTIME_MODEL_COW_VECTOR_H_

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <vector>

#include "runtime/model/cow.h"

namespace rubato {

// A vector for large state. A copy takes constant time, and a change after it copies only a page of
// about half a kilobyte and the path to that page. Pages that were never changed take no memory.
template <typename T>
class CowVector {
 public:
  using value_type = T;

  class Iterator {
   public:
    Iterator(const CowVector& vector, size_t index) : vector_(&vector), index_(index) {}
    const T& operator*() const { return (*vector_)[index_]; }
    Iterator& operator++() {
      ++index_;
      return *this;
    }
    bool operator==(const Iterator&) const = default;

   private:
    const CowVector* vector_;
    size_t index_;
  };

  CowVector() = default;
  explicit CowVector(size_t size) { resize(size); }

  size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  Iterator begin() const { return {*this, 0}; }
  Iterator end() const { return {*this, size_}; }

  const T& operator[](size_t index) const {
    const size_t page = index / kPage;
    const Fork* fork = &*root_;
    for (int shift = shift_; shift > 0; shift -= kForkBits) {
      fork = &*fork->forks[(page >> shift) % kFanOut];
    }
    return (*fork->pages[page % kFanOut])[index % kPage];
  }
  T& Mutable(size_t index) {
    const size_t page = index / kPage;
    Fork* fork = &root_.Mutable();
    for (int shift = shift_; shift > 0; shift -= kForkBits) {
      fork = &fork->forks[(page >> shift) % kFanOut].Mutable();
    }
    return fork->pages[page % kFanOut].Mutable()[index % kPage];
  }

  void push_back(T value) {
    resize(size_ + 1);
    Mutable(size_ - 1) = std::move(value);
  }
  void pop_back() { resize(size_ - 1); }
  void clear() { *this = {}; }
  void resize(size_t size) {
    // What lies past the end is kept at its default, ready for growth.
    for (size_t i = size; i < size_; ++i) Mutable(i) = T();
    for (; size > kPage * kFanOut << shift_; shift_ += kForkBits) {
      root_ = Cow<Fork>(Fork{.forks = {std::move(root_)}, .pages = {}});
    }
    size_ = size;
  }

 private:
  friend struct internal::Codec<CowVector>;

  static constexpr size_t kPage = std::bit_floor(std::max<size_t>(1, 512 / sizeof(T)));
  // To copy a fork is to count each of its children, atomically, so a narrow one is quicker.
  static constexpr int kForkBits = 2;
  static constexpr size_t kFanOut = 1 << kForkBits;
  using Page = std::array<T, kPage>;
  // The lowest forks have pages, and all others have forks.
  struct Fork {
    std::array<Cow<Fork>, kFanOut> forks;
    std::array<Cow<Page>, kFanOut> pages;
  };
  // For --memory: a copy comes to own the few paths that are changed after it.
  static constexpr size_t kCopyBytes = 4 * (sizeof(Page) + 4 * sizeof(Fork));

  Cow<Fork> root_;
  size_t size_ = 0;
  int shift_ = 0;  // Of a page's number, to choose among the root's children.
};

}  // namespace rubato

#endif  // RUBATO_RUNTIME_MODEL_COW_VECTOR_H_
