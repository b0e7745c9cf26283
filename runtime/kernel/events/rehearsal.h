#ifndef RUBATO_RUNTIME_KERNEL_EVENTS_REHEARSAL_H_
#define RUBATO_RUNTIME_KERNEL_EVENTS_REHEARSAL_H_

#include <vector>

#include "runtime/kernel/events/executor.h"
#include "transport/virtual_network.h"

namespace rubato::internal {

// A sequential run that serves only to be watched. It writes nothing, and Compute takes no time.
class Rehearsal {
 public:
  // It uses up the blueprint's first states.
  explicit Rehearsal(Blueprint& blueprint)
      : directory_(blueprint, {}, std::vector<WorkerId>(blueprint.object_count()), 1),
        clock_(1, {}, std::nullopt),
        executor_(WorkerAt(0), blueprint, directory_, {}, clock_.endpoint(WorkerAt(0))) {
    blueprint.simulates_clock = true;
  }

  Executor& executor() { return executor_; }

  // Runs up to `events` events, after the executor's Start. Returns false if there was none.
  bool Advance(size_t events) {
    const size_t handled = executor_.Run(kNeverKey, kNeverKey, events);
    executor_.ledger().Report(0, executor_.counters());  // Forgets the output.
    return handled > 0;
  }

 private:
  Directory directory_;
  VirtualNetwork clock_;
  Executor executor_;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_EVENTS_REHEARSAL_H_
