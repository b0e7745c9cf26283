#ifndef RUBATO_RUNTIME_RUN_DESCENT_H_
#define RUBATO_RUNTIME_RUN_DESCENT_H_

#include <memory>
#include <string>
#include <vector>

#include "runtime/checkpoint/checkpoint.h"
#include "runtime/run/simulation.h"

namespace rubato::internal {

// A simulation with those settings of `job` that decide its result. Unless it is `for_branch`, that
// includes its log, which has to go on as it began. The protocol and the workers are left to be
// chosen afresh.
std::unique_ptr<Simulation> Reopen(Job job, bool for_branch);

// The settings in which `simulation` now differs from what Reopen gave, as in "seed=2". Throws
// InputError if one may not change. For a resumption only the end may, and for a branch, also the
// seed and the parameters that the model has marked.
std::vector<std::string> CheckChanges(Simulation& simulation, const Job& job, bool for_branch);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_RUN_DESCENT_H_
