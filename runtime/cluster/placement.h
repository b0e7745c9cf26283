#ifndef RUBATO_RUNTIME_CLUSTER_PLACEMENT_H_
#define RUBATO_RUNTIME_CLUSTER_PLACEMENT_H_

#include <cstddef>
#include <string>
#include <vector>

#include "runtime/kernel/directory.h"
#include "runtime/model/blueprint.h"
#include "runtime/strategy/topology.h"
#include "transport/ids.h"

namespace rubato::internal {

// The worker of each object, by the value of --placement.
std::vector<WorkerId> Place(const std::string& placement, const Blueprint& blueprint,
                            size_t workers);

// The channels that the model's links make between workers.
Topology TopologyOf(const Blueprint& blueprint, const Directory& directory);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_CLUSTER_PLACEMENT_H_
