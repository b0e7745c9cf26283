#include "runtime/model/internal/recycler.h"

#include <array>
#include <atomic>
#include <new>
#include <utility>

namespace rubato::internal {
namespace {

constexpr size_t kStep = 8;
constexpr size_t kLargest = 1024;
constexpr size_t kMostBytes = size_t{4} << 20;

struct FreeBlock {
  FreeBlock* next;
};

// It has no destructor, so it can still be used while static objects are destroyed.
struct Shelf {
  std::array<FreeBlock*, kLargest / kStep + 1> lists;
  size_t bytes;
};
constinit thread_local Shelf shelf{};
constinit thread_local size_t copied_on_write = 0;

struct ShelfCloser {
  ~ShelfCloser() {
    shelf.bytes = kMostBytes;
    for (FreeBlock*& list : shelf.lists) {
      while (list != nullptr) ::operator delete(std::exchange(list, list->next));
    }
  }
};

size_t Rounded(size_t bytes) { return (bytes + kStep - 1) / kStep * kStep; }

}  // namespace

void* TakeBlock(size_t bytes) {
  bytes = Rounded(bytes);
  if (bytes > kLargest || shelf.lists[bytes / kStep] == nullptr) return ::operator new(bytes);
  FreeBlock*& list = shelf.lists[bytes / kStep];
  shelf.bytes -= bytes;
  __builtin_prefetch(list->next, 1);
  return std::exchange(list, list->next);
}

void ReturnBlock(void* block, size_t bytes) {
  bytes = Rounded(bytes);
  if (bytes > kLargest || shelf.bytes >= kMostBytes) return ::operator delete(block);
  thread_local const ShelfCloser closer;
  shelf.bytes += bytes;
  FreeBlock*& list = shelf.lists[bytes / kStep];
  auto* first = new (block) FreeBlock{list};
  std::atomic_signal_fence(std::memory_order_release);  // A handler may be given up at any point.
  list = first;
}

size_t TakeBytesCopiedOnWrite() { return std::exchange(copied_on_write, 0); }

void CountBytesCopiedOnWrite(size_t bytes) { copied_on_write += bytes; }

}  // namespace rubato::internal
