#ifndef RUBATO_RUNTIME_MODEL_INTERNAL_CREATION_H_
#define RUBATO_RUNTIME_MODEL_INTERNAL_CREATION_H_

// As in the Time Warp Operating System, every name stands for an object that does not exist yet.
// Creating it is a message, which can arrive late or be cancelled like any other.

#include <cstdint>
#include <string>
#include <string_view>

#include "runtime/base/ids.h"
#include "transport/message.h"

namespace rubato::internal {

// The payload of a creation.
struct Creation {
  uint32_t type;
  std::string name;
  std::string state;
};

constexpr bool IsCreatedId(ObjectId id) { return Index(id) >> (Message::kIdBits - 1) == 1; }

// A hash of the name, so every worker knows it without asking. Names that differ only in a final
// number get consecutive ids, and so cannot collide with each other.
ObjectId CreatedId(std::string_view name);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_MODEL_INTERNAL_CREATION_H_
