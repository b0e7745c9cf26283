#ifndef RUBATO_RUNTIME_KERNEL_GOVERNORS_CHASE_GUARD_H_
#define RUBATO_RUNTIME_KERNEL_GOVERNORS_CHASE_GUARD_H_

#include <algorithm>
#include <cstdint>
#include <utility>

#include "runtime/gvt/signals.h"
#include "runtime/records/counters.h"

namespace rubato::internal {

// Stops the dog that chases its tail: a wrong computation that passes from worker to worker, always
// one hop ahead of its antimessages. GVT then creeps after it, perhaps a tick at a time, and no
// real event commits.
//
// If for many rounds of GVT work is undone and none commits, all workers undo their speculation,
// and wait until the antimessages have arrived.
class ChaseGuard {
 public:
  // Whether it has yet to hear in this round that the worker has committed an event.
  bool doubts() const { return !committed_; }
  void Committed() { committed_ = true; }

  // For this worker's report.
  int64_t Flags(const Counters& counters) {
    if (std::exchange(committed_, false)) flags_ |= kCommitting;
    if (counters.rolled_back_events > std::exchange(undone_, counters.rolled_back_events)) {
      flags_ |= kUndoing;
    }
    return flags_;
  }

  // Takes the flags of a finished round, and returns whether to cancel back.
  bool EndRound(int64_t flags) {
    flags_ = 0;
    calm_rounds_ = std::max(0, calm_rounds_ - 1);
    if ((flags & kUndoing) != 0) ++futile_rounds_;
    if ((flags & kCommitting) != 0) futile_rounds_ = 0;
    if (futile_rounds_ < kFutileRounds) return false;
    futile_rounds_ = 0;
    calm_rounds_ = kCalmRounds;
    return true;
  }

  // Whether the worker may not speculate.
  bool calm() const { return calm_rounds_ > 0; }
  bool WantsGvt(const Counters& counters) const {
    return calm() || counters.rolled_back_events - undone_ > kUndoneEventsPerRound;
  }

 private:
  static constexpr int kFutileRounds = 8;
  // After one round all have cancelled, and after the next their antimessages are in.
  static constexpr int kCalmRounds = 2;
  static constexpr int64_t kUndoneEventsPerRound = 4096;

  int64_t flags_ = 0;  // Of this round.
  bool committed_ = false;
  int64_t undone_ = 0;
  int futile_rounds_ = 0;
  int calm_rounds_ = 0;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_GOVERNORS_CHASE_GUARD_H_
