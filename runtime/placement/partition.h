#ifndef RUBATO_RUNTIME_PLACEMENT_PARTITION_H_
#define RUBATO_RUNTIME_PLACEMENT_PARTITION_H_

#include <cstddef>
#include <vector>

#include "runtime/placement/traffic.h"
#include "transport/ids.h"

namespace rubato::internal {

// Divides the work about evenly among at least two workers, with little flow between them. It has
// METIS do it, and gives the same answer each time.
std::vector<WorkerId> Partition(Traffic traffic, size_t workers);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_PLACEMENT_PARTITION_H_
