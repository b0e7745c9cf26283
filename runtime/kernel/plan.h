#ifndef RUBATO_RUNTIME_KERNEL_PLAN_H_
#define RUBATO_RUNTIME_KERNEL_PLAN_H_

#include "runtime/kernel/directory.h"
#include "runtime/kernel/settings.h"
#include "runtime/model/blueprint.h"
#include "runtime/strategy/strategy.h"
#include "runtime/strategy/topology.h"

namespace rubato::internal {

// All that is settled before a run starts, and that its workers share.
struct Plan {
  Blueprint& blueprint;
  const Directory& directory;
  const Topology& topology;
  const Protocol& protocol;
  KernelSettings settings;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_PLAN_H_
