#ifndef RUBATO_RUNTIME_KERNEL_OBJECTS_PROBE_H_
#define RUBATO_RUNTIME_KERNEL_OBJECTS_PROBE_H_

#include <cstdint>
#include <span>
#include <string>

#include "runtime/kernel/objects/object.h"
#include "transport/message.h"

namespace rubato::internal {

// Watches the events of one worker. A run without one takes an event loop that has no such calls.
class Probe {
 public:
  struct Event {
    ObjectId object() const { return bundle.front().receiver(); }

    std::span<const Message> bundle;
    uint32_t kind_number;  // One past the model's types for a created object.
    const ObjectKind& kind;
    const void* state;
    Condition condition;
  };

  virtual ~Probe() = default;
  virtual void Running(const Event& /*event*/) {}
  // It is about to send `sent`. What is added to its effects commits with it.
  virtual void Ran(const Event& /*event*/, std::span<const Message> /*sent*/,
                   std::string& /*effects*/) {}
  // A bundle has come too late, and causes a rollback.
  virtual void Straggled(std::span<const Message> /*bundle*/) {}
  virtual void Undone(ObjectId /*object*/) {}
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_OBJECTS_PROBE_H_
