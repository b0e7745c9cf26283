#ifndef RUBATO_RUNTIME_PLACEMENT_TRAFFIC_H_
#define RUBATO_RUNTIME_PLACEMENT_TRAFFIC_H_

#include <cstdint>
#include <vector>

#include "runtime/model/internal/blueprint.h"

namespace rubato::internal {

// How much each object works, and how much it sends to each other, in any unit.
struct Traffic {
  struct Flow {
    uint32_t from;
    uint32_t to;
    int64_t amount;
  };

  std::vector<int64_t> work;
  std::vector<Flow> flows;
};

// Takes every object and every link to be as busy as any other.
Traffic DeclaredTraffic(const Blueprint& blueprint);

// Measures the start of a sequential run, whose output is dropped. It uses up the first states.
Traffic ProfileTraffic(Blueprint& blueprint);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_PLACEMENT_TRAFFIC_H_
