#ifndef RUBATO_RUNTIME_PLACEMENT_PLACEMENT_H_
#define RUBATO_RUNTIME_PLACEMENT_PLACEMENT_H_

#include <cstddef>
#include <functional>
#include <string>
#include <vector>

#include "runtime/kernel/directory.h"
#include "runtime/model/blueprint.h"
#include "runtime/placement/traffic.h"
#include "runtime/strategy/topology.h"
#include "transport/ids.h"

namespace rubato::internal {

// The worker of each object, by the value of --placement. `profile` is called if that needs a
// profiling run. Throws InputError.
std::vector<WorkerId> Place(const std::string& placement, const Blueprint& blueprint,
                            size_t workers, const std::function<Traffic()>& profile);

// The channels that the model's links make between workers.
Topology TopologyOf(const Blueprint& blueprint, const Directory& directory);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_PLACEMENT_PLACEMENT_H_
