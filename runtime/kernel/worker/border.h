#ifndef RUBATO_RUNTIME_KERNEL_WORKER_BORDER_H_
#define RUBATO_RUNTIME_KERNEL_WORKER_BORDER_H_

#include <functional>
#include <optional>
#include <queue>
#include <utility>
#include <vector>

#include "runtime/kernel/events/executor.h"
#include "runtime/kernel/shard/distances.h"
#include "runtime/kernel/shard/shard.h"

namespace rubato::internal {

// Bounds on when a message can next leave a worker, beyond what its least lookahead gives. Each
// also holds for the antimessages of events that are undone later.
class Border {
 public:
  Border(Shard& shard, Executor& executor);

  const Distances& distances() {
    return distances_ ? *distances_
                      : distances_.emplace(shard_.self, shard_.blueprint, shard_.directory);
  }
  void UseDistances() { uses_distances_ = !shard_.settings.balance && distances().known(); }

  // By what its objects have promised in their committed states.
  Instant Promised() { return promises_.empty() ? Instant{} : RefreshPromises(); }
  // By the distances of its pending and speculative events, if no other message arrives.
  Instant OfOwnEvents() { return uses_distances_ ? Search(shard_.Earliest()) : Instant{}; }
  // Likewise, if others may arrive from `safe` on. It looks only if that could beat `lookahead`.
  Instant OfAllEvents(Instant safe, Ticks lookahead);

 private:
  Instant RefreshPromises();
  Instant Search(EventKey floor);

  Shard& shard_;
  Executor& executor_;
  std::optional<Distances> distances_;
  bool uses_distances_ = false;
  // The last known promise of each object that can send to another worker. A promise never falls,
  // so only the least needs a new look. It is empty unless all of them make promises.
  using Promise = std::pair<Ticks, ObjectId>;
  std::priority_queue<Promise, std::vector<Promise>, std::greater<>> promises_;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_WORKER_BORDER_H_
