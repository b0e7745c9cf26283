#ifndef RUBATO_RUNTIME_KERNEL_EVENTS_REHEARSAL_H_
#define RUBATO_RUNTIME_KERNEL_EVENTS_REHEARSAL_H_

#include <algorithm>
#include <optional>
#include <vector>

#include "runtime/kernel/events/executor.h"
#include "runtime/kernel/events/object_pass.h"
#include "transport/virtual_network.h"

namespace rubato::internal {

// A sequential run that serves only to be watched. It writes nothing, and Compute takes no time.
class Rehearsal {
 public:
  // It uses up the blueprint's first states.
  explicit Rehearsal(Blueprint& blueprint)
      : directory_(blueprint, {}, std::vector<WorkerId>(blueprint.object_count()), 1),
        clock_(1, {}, std::nullopt),
        shard_(WorkerAt(0), blueprint, directory_, {}),
        executor_(shard_, clock_.endpoint(WorkerAt(0)), Instant{}) {
    blueprint.simulates_clock = true;
    executor_.Prove(Instant::Never());
    if (FaultGuard::by_default) guard_.emplace();
  }

  Shard& shard() { return shard_; }

  // Runs each object's Start.
  void Start() {
    for (ObjectPass pass(shard_, ObjectPass::Kind::kStart); !pass.done(); shard_.ledger.Discard()) {
      pass.Advance(kRoom);
    }
  }

  // Runs `events` events, or as many as are left. Returns false if there was none.
  bool Advance(size_t events) {
    size_t handled = 0;
    while (handled < events && shard_.Earliest() != kNeverKey) {
      handled += std::max<size_t>(1, executor_.Run(Instant::Never(), events - handled, kRoom, {}));
      executor_.Commit();
      shard_.ledger.Discard();
    }
    return handled > 0;
  }

 private:
  static constexpr int64_t kRoom = 1 << 20;

  std::optional<FaultGuard> guard_;
  Directory directory_;
  VirtualNetwork clock_;
  Shard shard_;
  Executor executor_;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_EVENTS_REHEARSAL_H_
