#ifndef RUBATO_RUNTIME_BASE_HASH_H_
#define RUBATO_RUNTIME_BASE_HASH_H_

// A hash that is the same on every machine and in every release: digests and the ids of created
// objects are made of it. It is quick, and no defence against a chosen collision.

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <string_view>

#include "runtime/base/byte_order.h"

namespace rubato::internal {

inline uint64_t Hash(uint64_t a, uint64_t b) {
  // The constants are the fractions of the square roots of 3 and 11.
  const auto product =
      static_cast<unsigned __int128>(a ^ 0xbb67ae8584caa73b) * (b ^ 0x510e527fade682d1);
  return (static_cast<uint64_t>(product) ^ static_cast<uint64_t>(product >> 64)) + a;
}

inline uint64_t Hash(std::string_view bytes) {
  uint64_t hash = bytes.size();
  for (; bytes.size() >= sizeof hash; bytes.remove_prefix(sizeof hash)) {
    uint64_t word = 0;
    std::memcpy(&word, bytes.data(), sizeof word);
    hash = Hash(hash, BigEndian(word));
  }
  uint64_t rest = 0;
  for (const char byte : bytes) rest = rest << 8 | static_cast<uint8_t>(byte);
  return Hash(Hash(hash, rest), 0);
}

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_BASE_HASH_H_
