#ifndef RUBATO_RUNTIME_KERNEL_GOVERNORS_WASTE_BOUND_H_
#define RUBATO_RUNTIME_KERNEL_GOVERNORS_WASTE_BOUND_H_

#include <cstdint>

#include "runtime/kernel/governors/governor.h"
#include "runtime/kernel/shard/shard.h"

namespace rubato::internal {

// Stops a storm of rollbacks, in which wrong events multiply faster than they are cancelled while a
// few real ones still commit.
//
// Each event that a worker keeps pays for so many that it undoes. A worker that is in debt
// speculates only at GVT, until the events there have paid it off. A healthy run is never near
// that.
class WasteBound final : public Governor {
 public:
  explicit WasteBound(const Shard& shard) : counters_(shard.counters) {}

  Constraint Constrain() override {
    if (counters_.rolled_back_events <= kFree + kUndoneForEachKept * counters_.committed_events) {
      return {};
    }
    return {.speculation_limit = after_gvt_};
  }

  void EndRound(const RoundResult& round) override { after_gvt_ = round.gvt.time.Next(); }

 private:
  static constexpr int64_t kFree = 1024;
  static constexpr int64_t kUndoneForEachKept = 32;

  const Counters& counters_;
  Instant after_gvt_;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_GOVERNORS_WASTE_BOUND_H_
