#ifndef RUBATO_TRANSPORT_CONTROL_H_
#define RUBATO_TRANSPORT_CONTROL_H_

#include <cstdint>

#include "runtime/base/instant.h"

namespace rubato {

// A message between the strategies of two workers: a null message, a request, a marker. The
// protocol decides what the fields mean.
struct Control {
  int32_t kind = 0;  // Negative kinds are the runtime's own.
  Instant time{};
  Instant other_time{};
  int64_t count = 0;
  int64_t other_count = 0;

  friend bool operator==(const Control&, const Control&) = default;
};

}  // namespace rubato

#endif  // RUBATO_TRANSPORT_CONTROL_H_
