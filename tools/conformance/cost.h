#ifndef RUBATO_TOOLS_CONFORMANCE_COST_H_
#define RUBATO_TOOLS_CONFORMANCE_COST_H_

#include <cstdint>
#include <string>

#include "runtime/drivers/layout.h"
#include "runtime/records/run_result.h"

namespace rubato::conformance {

// One seed in this many checks cost, each with the next of kShapes.
inline constexpr uint64_t kSeedsPerCostCheck = 50;

// Runs the seed's shape, if it has one, at sizes N and 4N under random options. The result must be
// the sequential one, the work for each event may not grow with the size, and the heap must stay
// near --memory. It reads no clock. Returns what went wrong, if anything did.
std::string CheckCost(uint64_t seed, const std::string& protocol, Counts& totals);

// Far more than any sound run needs, if a sequential one has about this many events.
internal::WorkLimit WorkLimitFor(int64_t events);

}  // namespace rubato::conformance

#endif  // RUBATO_TOOLS_CONFORMANCE_COST_H_
