#ifndef RUBATO_RUNTIME_BASE_LARGE_BUFFER_H_
#define RUBATO_RUNTIME_BASE_LARGE_BUFFER_H_

#include <sys/mman.h>

#include <cstddef>
#include <cstdlib>
#include <memory>
#include <new>

namespace rubato::internal {

inline constexpr size_t kHugePage = size_t{2} << 20;

struct FreeMemory {
  void operator()(void* memory) const { std::free(memory); }
};

template <typename T>
using LargeBuffer = std::unique_ptr<T[], FreeMemory>;

// Uninitialized, page-aligned memory that is visited at random. It takes huge pages if it can
// fill them, since a miss in the TLB costs as much as an event.
template <typename T>
LargeBuffer<T> AllocateLarge(size_t count) {
  const size_t alignment = count * sizeof(T) >= kHugePage ? kHugePage : 4096;
  const size_t bytes = (count * sizeof(T) + alignment - 1) / alignment * alignment;
  void* memory = std::aligned_alloc(alignment, bytes);
  if (memory == nullptr && bytes != 0) throw std::bad_alloc();
  if (alignment == kHugePage) madvise(memory, bytes, MADV_HUGEPAGE);
  return LargeBuffer<T>(static_cast<T*>(memory));
}

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_BASE_LARGE_BUFFER_H_
