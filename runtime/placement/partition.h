#ifndef RUBATO_RUNTIME_PLACEMENT_PARTITION_H_
#define RUBATO_RUNTIME_PLACEMENT_PARTITION_H_

#include <cstddef>
#include <span>
#include <vector>

#include "runtime/base/ids.h"
#include "runtime/placement/traffic.h"

namespace rubato::internal {

// Whether at least two workers have a share, and there are objects enough to choose theirs from.
bool SuitsMetis(size_t objects, std::span<const double> weights);

// Divides the work among the workers by their weights, with little flow between them. It has METIS
// do it, and gives the same answer each time.
std::vector<WorkerId> Partition(Traffic traffic, std::span<const double> weights);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_PLACEMENT_PARTITION_H_
