#ifndef RUBATO_RUNTIME_KERNEL_EVENTS_PLAN_H_
#define RUBATO_RUNTIME_KERNEL_EVENTS_PLAN_H_

#include <span>

#include "runtime/kernel/objects/directory.h"
#include "runtime/kernel/objects/settings.h"
#include "runtime/model/internal/blueprint.h"
#include "runtime/records/cut.h"
#include "runtime/strategy/strategy.h"
#include "runtime/strategy/topology.h"
#include "transport/host_map.h"

namespace rubato::internal {

class LogWriter;

// All that is settled before a run starts, and that its workers share.
struct Plan {
  Blueprint& blueprint;
  const Directory& directory;
  const Topology& topology;
  const HostMap& hosts;
  const Protocol& protocol;
  KernelSettings settings;
  std::span<const double> weights;  // By worker: its share of the objects. Some may be 0.
  const Cut* start;                 // Null for a run from the beginning.
  const LogWriter* log;             // Null without an event log.
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_EVENTS_PLAN_H_
