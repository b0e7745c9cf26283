#ifndef RUBATO_TOOLS_ANALYSIS_CRITICAL_PATH_H_
#define RUBATO_TOOLS_ANALYSIS_CRITICAL_PATH_H_

#include <chrono>
#include <optional>

#include "runtime/run/simulation.h"

namespace rubato::internal {

// Berry and Jefferson's bound on speedup: all the work, over the longest chain of events in which
// each needs the one before, through a message or the state of an object. An event costs `event`,
// plus what it asks of Compute. Lazy cancellation can beat the bound, by a lucky guess. There is
// none if the observer interrupts.
std::optional<double> CriticalPathBound(Simulation& simulation, std::chrono::duration<double> event,
                                        Observer& observer);

}  // namespace rubato::internal

#endif  // RUBATO_TOOLS_ANALYSIS_CRITICAL_PATH_H_
