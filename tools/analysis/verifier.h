#ifndef RUBATO_TOOLS_ANALYSIS_VERIFIER_H_
#define RUBATO_TOOLS_ANALYSIS_VERIFIER_H_

#include <cstddef>
#include <cstdint>

#include "absl/status/statusor.h"
#include "runtime/run/simulation.h"

namespace rubato::internal {

// How much of a run was checked.
struct Verified {
  int64_t events = 0;
  // Of those, the ones that only ran once: for the size of their state, or because their object
  // never speculates.
  int64_t too_large = 0;
  int64_t unrepeatable = 0;
};

// Looks for where a model breaks determinism, on one thread. Before an event runs, it is *tried*:
// run and rolled back twice, and run on a state that has been stored and loaded. A sample of the
// events is run again at the end, at least a second later. All must have one outcome.
//
// Trying an event costs as much as its state is large. Once large states have cost `free_bytes`,
// their events are tried only so often that the whole takes time linear in the number of events.
//
// Returns Aborted with the object, the time, the field and the likely cause. It sets the state of
// rand(). It may also throw InputError.
absl::StatusOr<Verified> Verify(Simulation& simulation, Observer& observer,
                                size_t free_bytes = size_t{256} << 20);

}  // namespace rubato::internal

#endif  // RUBATO_TOOLS_ANALYSIS_VERIFIER_H_
