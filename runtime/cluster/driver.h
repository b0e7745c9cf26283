#ifndef RUBATO_RUNTIME_CLUSTER_DRIVER_H_
#define RUBATO_RUNTIME_CLUSTER_DRIVER_H_

// The three drivers. Each steps the same workers until the collector has finished, or throws.

#include <stdexcept>

#include "runtime/cluster/observer.h"
#include "runtime/cluster/options.h"
#include "runtime/kernel/plan.h"
#include "runtime/records/collector.h"

namespace rubato::internal {

class Interrupted : public std::runtime_error {
 public:
  Interrupted() : std::runtime_error("interrupted") {}
};

// What a driver works with.
struct Launch {
  // Shows the observer the progress, and throws Interrupted if it says to stop.
  void CheckIn() const {
    const Blueprint& blueprint = plan.blueprint;
    Progress progress{blueprint.scale.ToUnits(collector.committed_time()), {}, collector.events()};
    if (blueprint.end != Ticks::Never()) progress.end = blueprint.scale.ToUnits(blueprint.end);
    if (!observer.Continue(progress)) throw Interrupted();
  }

  const Plan& plan;
  const Layout& layout;
  Collector& collector;
  Observer& observer;
};

void RunOnThreads(const Launch& launch);
void RunOnProcesses(const Launch& launch);

// Returns the predicted speedup.
double RunOnVirtualCluster(const Launch& launch);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_CLUSTER_DRIVER_H_
