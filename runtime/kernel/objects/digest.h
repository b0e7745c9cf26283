#ifndef RUBATO_RUNTIME_KERNEL_OBJECTS_DIGEST_H_
#define RUBATO_RUNTIME_KERNEL_OBJECTS_DIGEST_H_

// The digest of a run is the sum of a hash of each committed message and of each final state. A sum
// does not depend on who adds what when, and a rollback can subtract. The order of events still
// shows, since each hash covers the message's instant.

#include <bit>
#include <cstdint>
#include <span>
#include <string_view>

#include "runtime/base/hash.h"
#include "transport/message.h"

namespace rubato::internal {

inline uint64_t DigestOf(std::span<const Message> bundle) {
  const uint64_t event = Hash(bundle.front().tick, bundle.front().target);
  uint64_t sum = 0;
  for (const Message& message : bundle) {
    const uint64_t payload = message.out_of_line()
                                 ? Hash(message.bytes())
                                 : BigEndian(std::bit_cast<uint64_t>(message.payload));
    sum += Hash(event, Hash(message.origin, payload));
  }
  return sum;
}

inline uint64_t DigestOf(ObjectId id, std::string_view state) {
  return Hash(Hash(state), Index(id));
}

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_OBJECTS_DIGEST_H_
