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
    const Branch& branch = *(*branches_)[page / kFanOut / kFanOut];
    return (*(*branch[page / kFanOut % kFanOut])[page % kFanOut])[index % kPage];
  }

  T& Mutable(size_t index) {
    const size_t page = index / kPage;
    Branch& branch = branches_.Mutable()[page / kFanOut / kFanOut].Mutable();
    return branch[page / kFanOut % kFanOut].Mutable()[page % kFanOut].Mutable()[index % kPage];
  }

  void push_back(T value) {
    resize(size_ + 1);
    Mutable(size_ - 1) = std::move(value);
  }
  void pop_back() { resize(size_ - 1); }
  void clear() { resize(0); }

  void resize(size_t size) {
    constexpr size_t kBranch = kPage * kFanOut * kFanOut;
    const size_t branches = (size + kBranch - 1) / kBranch;
    // What lies past the end is kept at its default, ready for growth.
    for (size_t i = size; i < std::min(size_, branches * kBranch); ++i) Mutable(i) = T();
    if (branches != branches_->size()) branches_.Mutable().resize(branches);
    size_ = size;
  }

 private:
  friend struct internal::Codec<CowVector>;

  static constexpr size_t kPage = std::bit_floor(std::max<size_t>(1, 512 / sizeof(T)));
  static constexpr size_t kFanOut = 16;
  using Page = std::array<T, kPage>;
  using Twig = std::array<Cow<Page>, kFanOut>;
  using Branch = std::array<Cow<Twig>, kFanOut>;

  // For --memory: a copy comes to own the few paths that are changed after it.
  static constexpr size_t kCopyBytes = 4 * (sizeof(Page) + sizeof(Twig) + sizeof(Branch));

  Cow<std::vector<Cow<Branch>>> branches_;
  size_t size_ = 0;
};

}  // namespace rubato

#endif  // RUBATO_RUNTIME_MODEL_COW_VECTOR_H_
