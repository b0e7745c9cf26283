#ifndef RUBATO_TOOLS_CONFORMANCE_CONFORMANCE_H_
#define RUBATO_TOOLS_CONFORMANCE_CONFORMANCE_H_

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "runtime/records/run_result.h"

namespace rubato::conformance {

// Runs the random model of `seed` under each protocol, with random options, and checks the output,
// results, counts and any error against the reference, and the digest against `sequential`. A
// protocol's own flags get random values too. Some seeds also check cost; see cost.h. A failure
// ends with the command that repeats it.
//
// `workers` replaces the virtual cluster, as in {"--threads=2"}. The runs' counters are added to
// `totals`, with counts of the runs themselves.
absl::Status CheckSeed(uint64_t seed, std::span<const std::string> protocols, Counts& totals,
                       const std::vector<std::string>& workers = {});

}  // namespace rubato::conformance

#endif  // RUBATO_TOOLS_CONFORMANCE_CONFORMANCE_H_
