#ifndef RUBATO_RUNTIME_CODEC_HEAP_BYTES_H_
#define RUBATO_RUNTIME_CODEC_HEAP_BYTES_H_

// Estimates of the memory that values take, as libstdc++ and glibc's malloc lay them out.

#include <algorithm>
#include <cstddef>
#include <string>
#include <type_traits>
#include <vector>

#include "runtime/codec/parts.h"

namespace rubato::internal {

// Which of a value's copy-on-write blocks to count.
enum class Blocks {
  kNone,      // A copy shares them all.
  kUnshared,  // Those that would be freed with the value.
};

// What malloc uses up for a request.
constexpr size_t Allocated(size_t bytes) {
  return bytes == 0 ? 0 : std::max<size_t>(32, (bytes + sizeof(size_t) + 15) / 16 * 16);
}

// What a copy of the container allocates itself, apart from what its elements do.
template <Container T>
size_t ContainerBytes(const T& container) {
  constexpr size_t kElement = sizeof(typename T::value_type);
  constexpr size_t kLink = sizeof(void*);
  const size_t size = container.size();
  if constexpr (std::is_same_v<T, std::string>) {
    return size < 2 * kLink ? 0 : Allocated(size + 1);
  } else if constexpr (std::is_same_v<T, std::vector<bool>>) {
    return Allocated((size + 7) / 8);
  } else if constexpr (requires { container.data(); }) {
    return Allocated(size * kElement);
  } else if constexpr (requires { container.hash_function(), container.capacity(); }) {
    return Allocated((size + size / 2) * (kElement + 1));  // Open addressing.
  } else if constexpr (requires { container.hash_function(); }) {
    return size * (Allocated(kLink + kElement) + kLink + kLink / 2);
  } else if constexpr (requires { container.key_comp(); }) {
    return size * Allocated(4 * kLink + kElement);
  } else if constexpr (requires { container[0]; }) {
    // A deque has an index, and one chunk even when it is empty.
    constexpr size_t kPerChunk = std::max<size_t>(1, 512 / kElement);
    const size_t chunks = size / kPerChunk + 1;
    return chunks * Allocated(kPerChunk * kElement) + Allocated((chunks + 7) * kLink);
  } else {
    return size * Allocated(2 * kLink + kElement);
  }
}

// The memory that a value owns outside itself.
template <typename T>
size_t HeapBytes(const T& value, Blocks blocks = Blocks::kNone) {
  if constexpr (std::is_trivially_copyable_v<T>) {
    return 0;
  } else if constexpr (SharesMemory<T>) {
    return CopyOnWrite<T>::HeapBytes(value, blocks);
  } else if constexpr (requires { value.SpaceUsedLong(); }) {
    return value.SpaceUsedLong() - sizeof value;
  } else {
    size_t bytes = 0;
    if constexpr (Container<T>) {
      bytes = ContainerBytes(value);
      if constexpr (std::is_trivially_destructible_v<typename T::value_type>) return bytes;
    }
    ForEachPart(value, [&](const auto& part) { bytes += HeapBytes(part, blocks); });
    return bytes;
  }
}

// The memory that a copy of `value` takes.
template <typename T>
size_t CopyBytes(const T& value) {
  return sizeof(T) + HeapBytes(value);
}

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_CODEC_HEAP_BYTES_H_
