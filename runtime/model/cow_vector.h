#ifndef RUBATO_RUNTIME_MODEL_COW_VECTOR_H_
#define RUBATO_RUNTIME_MODEL_COW_VECTOR_H_

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "runtime/model/cow.h"

namespace rubato {

// A vector for large state. A copy takes constant time, and a change after it copies only a page of
// about half a kilobyte and the path to that page. Pages that were never changed take no memory.
// References behave as those of Cow do, page by page.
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

  const T& operator[](size_t index) const { return (*PageAt(index / kPage))[index % kPage]; }
  T& Mutable(size_t index) { return MutablePageAt(index / kPage).Mutable()[index % kPage]; }

  void push_back(T value) {
    resize(size_ + 1);
    Mutable(size_ - 1) = std::move(value);
  }
  void pop_back() { resize(size_ - 1); }
  void clear() { *this = {}; }
  void resize(size_t size) {
    // What lies past the end is kept at its default, ready for growth.
    for (size_t i = size; i < size_; ++i) Mutable(i) = T();
    while (size > kPage * kFanOut << shift_) AddLevel();
    size_ = size;
  }

 private:
  friend struct internal::CopyOnWrite<CowVector>;

  static constexpr size_t kPage = std::bit_floor(std::max<size_t>(1, 512 / sizeof(T)));
  // To copy a fork is to count each of its children, so a narrow one is quicker.
  static constexpr int kForkBits = 2;
  static constexpr size_t kFanOut = 1 << kForkBits;
  using Page = std::array<T, kPage>;
  struct Fork;
  using PagePointer = internal::CowPointer<Page>;
  using ForkPointer = internal::CowPointer<Fork, internal::CowAddress::kMayChange>;
  // The lowest forks have pages, and all others have forks.
  struct Fork {
    std::array<ForkPointer, kFanOut> forks;
    std::array<PagePointer, kFanOut> pages;
  };

  const PagePointer& PageAt(size_t page) const {
    const Fork* fork = &*root_;
    for (int shift = shift_; shift > 0; shift -= kForkBits) {
      fork = &*fork->forks[(page >> shift) % kFanOut];
    }
    return fork->pages[page % kFanOut];
  }
  PagePointer& MutablePageAt(size_t page) {
    Fork* fork = &root_.Mutable();
    for (int shift = shift_; shift > 0; shift -= kForkBits) {
      fork = &fork->forks[(page >> shift) % kFanOut].Mutable();
    }
    return fork->pages[page % kFanOut];
  }
  void AddLevel() {
    if (root_) root_ = ForkPointer(Fork{.forks = {std::move(root_)}, .pages = {}});
    shift_ += kForkBits;
  }

  ForkPointer root_;
  size_t size_ = 0;
  int shift_ = 0;  // Of a page's number, to choose among the root's children.
};

// Its hidden state is which pages exist, even past its end, and which of those are frozen.
template <typename T>
struct internal::CopyOnWrite<CowVector<T>> {
  using Held = T;
  using Vector = CowVector<T>;
  static constexpr size_t kPage = Vector::kPage;

  static size_t HeapBytes(const Vector& vector, Blocks blocks) {
    return internal::HeapBytes(vector.root_, blocks);
  }

  static void StoreHidden(const Vector& vector, Storer& storer) {
    std::vector<Listed> pages;
    List(vector.root_, vector.shift_, 0, storer.frozen, pages);
    storer.Put(pages);
    if constexpr (HiddenIn<T>() != Hidden::kNothing) {
      const bool frozen = storer.frozen;
      for (const Listed& page : pages) {
        storer.frozen = page.frozen;
        const size_t end = std::min<size_t>((page.number + 1) * kPage, vector.size());
        for (size_t i = page.number * kPage; i < end; ++i) internal::StoreHidden(vector[i], storer);
      }
      storer.frozen = frozen;
    }
  }

  static void Load(Vector& vector, const Vector* old, Loader& loader) {
    vector = Vector(Read<uint32_t>(loader.canonical));
    const std::string blank = Encode(T{});
    const auto load_page = [&](size_t page) {
      auto& elements = vector.MutablePageAt(page).Mutable();
      for (size_t i = page * kPage; i < std::min((page + 1) * kPage, vector.size()); ++i) {
        const T* before = old != nullptr && i < old->size() ? &(*old)[i] : nullptr;
        LoadInto(elements[i % kPage], before, loader);
      }
    };
    // Passes over the page's canonical bytes if they are those of default elements.
    const auto skip_blank = [&](size_t page) {
      std::string_view rest = loader.canonical.rest;
      for (size_t i = page * kPage; i < std::min((page + 1) * kPage, vector.size()); ++i) {
        if (!rest.starts_with(blank)) return false;
        rest.remove_prefix(blank.size());
      }
      loader.canonical.rest = rest;
      return true;
    };
    const size_t pages = (vector.size() + kPage - 1) / kPage;
    if (!loader.hidden) {
      for (size_t page = 0; page < pages; ++page) {
        const bool may_hide = HiddenIn<T>() != Hidden::kNothing && old != nullptr &&
                              page * kPage < old->size() && old->PageAt(page);
        if (may_hide || !skip_blank(page)) load_page(page);
      }
      return;
    }
    size_t next = 0;
    const auto skip_to = [&](size_t end) {
      for (; next < std::min(end, pages); ++next) {
        if (!skip_blank(next)) ThrowUndecodable();
      }
    };
    for (const Listed& page : Read<std::vector<Listed>>(*loader.hidden)) {
      if (next > page.number || page.number > UINT32_MAX) ThrowUndecodable();
      skip_to(page.number);
      while ((page.number >> vector.shift_) >= Vector::kFanOut) vector.AddLevel();
      load_page(page.number);
      if (page.frozen) vector.MutablePageAt(page.number).Freeze();
      next = page.number + 1;
    }
    skip_to(pages);
  }

 private:
  struct Listed {
    uint64_t number;
    bool frozen;
  };

  static void List(const typename Vector::ForkPointer& fork, int shift, size_t first, bool frozen,
                   std::vector<Listed>& pages) {
    if (!fork) return;
    frozen = frozen || fork.frozen();
    for (size_t i = 0; i < Vector::kFanOut; ++i) {
      if (shift > 0) {
        List((*fork).forks[i], shift - Vector::kForkBits, first + (i << shift), frozen, pages);
      } else if (const auto& page = (*fork).pages[i]) {
        pages.push_back({first + i, frozen || page.frozen()});
      }
    }
  }
};

}  // namespace rubato

#endif  // RUBATO_RUNTIME_MODEL_COW_VECTOR_H_
