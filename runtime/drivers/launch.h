#ifndef RUBATO_RUNTIME_DRIVERS_LAUNCH_H_
#define RUBATO_RUNTIME_DRIVERS_LAUNCH_H_

#include <stdexcept>
#include <string>

#include "runtime/checkpoint/checkpointer.h"
#include "runtime/drivers/layout.h"
#include "runtime/drivers/observer.h"
#include "runtime/drivers/status.h"
#include "runtime/records/collector.h"
#include "runtime/tuning/plans.h"

namespace rubato::internal {

// What a driver works with, in the first process.
struct Launch {
  // Shows the observer the progress. Throws Interrupted if it says to stop, once any last
  // checkpoint is written.
  void CheckIn(double simulated_seconds = 0) const {
    const Blueprint& blueprint = plans.first()->plan.blueprint;
    Progress progress{blueprint.scale.ToUnits(collector.committed_time()),
                      {},
                      collector.events(),
                      simulated_seconds};
    if (blueprint.end != Ticks::Never()) progress.end = blueprint.scale.ToUnits(blueprint.end);
    if (stores_checkpoints() && observer.WantsCheckpoint()) checkpointer->AskForOne();
    if (observer.Continue(progress)) return;
    if (!stores_checkpoints()) throw Interrupted();
    if (checkpointer->AskForLast()) observer.WritingLastCheckpoint();
    if (checkpointer->has_last())
      throw Interrupted(Text("interrupted; `", ProgramName(), " resume` goes on from here"));
  }

  bool stores_checkpoints() const { return checkpointer != nullptr && checkpointer->stores(); }

  Plans& plans;
  const Layout& layout;
  Collector& collector;
  Observer& observer;
  Checkpointer* checkpointer;  // Null with neither checkpoints nor other hosts.
  const Tuning& tuning;
  bool survives_loss;  // Of a process.
};

// The drivers. Each steps the same workers until the collector has finished, or throws.
void RunOnThreads(const Launch& launch);
void RunOnProcesses(const Launch& launch);
struct Prediction {
  double seconds;
  double sequential_seconds;  // By the same costs, unless they are measured.
};
Prediction RunOnVirtualCluster(const Launch& launch);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_DRIVERS_LAUNCH_H_
