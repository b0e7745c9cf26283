#ifndef RUBATO_RUNTIME_PLACEMENT_PLACEMENT_H_
#define RUBATO_RUNTIME_PLACEMENT_PLACEMENT_H_

#include <cstddef>
#include <functional>
#include <string>
#include <vector>

#include "runtime/base/ids.h"
#include "runtime/kernel/objects/directory.h"
#include "runtime/model/internal/blueprint.h"
#include "runtime/placement/traffic.h"
#include "runtime/strategy/topology.h"
#include "transport/host_map.h"

namespace rubato::internal {

std::vector<std::string> PlacementMethods();
// Whether a value of --placement is a method, and so not a file.
bool IsMethod(const std::string& placement);

// The worker of each object. Each worker gets a share in proportion to its weight. `profile` is
// called if that needs a profiling run. Throws InputError.
std::vector<WorkerId> Place(const std::string& placement, const Blueprint& blueprint,
                            std::span<const double> weights, const HostMap& hosts,
                            const std::function<Traffic()>& profile);

// The channels that the model's links make between workers. If objects migrate, there is no
// telling.
Topology TopologyOf(const Blueprint& blueprint, const Directory& directory, const HostMap& hosts,
                    bool migrates);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_PLACEMENT_PLACEMENT_H_
