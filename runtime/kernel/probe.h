#ifndef RUBATO_RUNTIME_KERNEL_PROBE_H_
#define RUBATO_RUNTIME_KERNEL_PROBE_H_

#include <span>

#include "transport/message.h"

namespace rubato::internal {

// Watches the events of one worker. A run without one takes an event loop that has no such calls.
class Probe {
 public:
  virtual ~Probe() = default;

  // An event has run, and is about to send `sent`.
  virtual void Ran(std::span<const Message> bundle, std::span<const Message> sent) = 0;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_PROBE_H_
