#ifndef RUBATO_RUNTIME_RUN_SETUP_H_
#define RUBATO_RUNTIME_RUN_SETUP_H_

#include "runtime/run/simulation.h"
#include "runtime/tuning/plans.h"

namespace rubato::internal {

// What has gone before an attempt at a run.
struct Past {
  bool has_run = false;     // On workers that may be gone.
  bool was_spread = false;  // Over several hosts, by its own choice.
};

// Decides, by the simulation's flags, where the objects start and whether the run may replan. It
// fills in what `tuning` needs to know of that, and leaves `takes_cuts` to the caller.
Setup ChooseSetup(Simulation& simulation, const Blueprint& blueprint, const Layout& layout,
                  Past past, Tuning& tuning);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_RUN_SETUP_H_
