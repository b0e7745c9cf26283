#ifndef RUBATO_RUNTIME_BASE_BYTE_ORDER_H_
#define RUBATO_RUNTIME_BASE_BYTE_ORDER_H_

#include <bit>
#include <cstdint>

namespace rubato::internal {

// Converts between the machine's byte order and most significant byte first.
constexpr uint64_t BigEndian(uint64_t word) {
  return std::endian::native == std::endian::big ? word : __builtin_bswap64(word);
}

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_BASE_BYTE_ORDER_H_
