#ifndef RUBATO_RUNTIME_TUNING_WORKLOAD_H_
#define RUBATO_RUNTIME_TUNING_WORKLOAD_H_

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "runtime/placement/graph.h"
#include "runtime/placement/units.h"
#include "runtime/tuning/observation.h"

namespace rubato::internal {

// What a model does in some stretch of its time, by unit of placement, whoever runs it.
struct Workload {
  struct Flow {
    uint32_t from;
    uint32_t to;
    float messages;
    Ticks lookahead;  // Never for a flow that was seen, and is no link.
  };

  // As far as its links tell: every object and link is taken to be as busy as any other.
  Workload(const Blueprint& blueprint, const Units& units);
  // From the profiles in `gauges`. `owners` has the worker of each unit meanwhile.
  Workload(const Blueprint& blueprint, const Units& units, std::span<const WorkerId> owners,
           const Gauges& gauges, const Observation& seen, const Roster& roster);

  Graph graph;  // Its work is in seconds of a usual core.
  std::vector<Flow> flows;
  double scattered_messages = 0;  // Those that seem to go anywhere, and are in no flow.
  std::optional<Ticks> general_lookahead;

  double events = 0;
  double ticks = 0;
  double instants = 0;
  double busy_units = 0;            // So many equally busy ones would be like these.
  std::array<double, 64> delays{};  // Shares, as in a Profile.
  double pending_messages = 0;
  double bytes = 0;  // Of all states and pending messages.
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_TUNING_WORKLOAD_H_
