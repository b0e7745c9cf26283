#ifndef RUBATO_TOOLS_ANALYSIS_VERIFIER_H_
#define RUBATO_TOOLS_ANALYSIS_VERIFIER_H_

#include <cstdint>

#include "absl/status/statusor.h"
#include "runtime/run/simulation.h"

namespace rubato::internal {

// Looks for where a model breaks determinism, on one thread. Before each event runs, it is run and
// rolled back twice, and run on a state that has been through its canonical bytes. A sample of the
// events is run again at the end, at least a second later. All must have one outcome.
//
// Returns the number of events, or Aborted with the object, the time, the field and the likely
// cause. It sets the state of rand(). It may also throw InputError.
absl::StatusOr<int64_t> Verify(Simulation& simulation, Observer& observer);

}  // namespace rubato::internal

#endif  // RUBATO_TOOLS_ANALYSIS_VERIFIER_H_
