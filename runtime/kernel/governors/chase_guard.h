#ifndef RUBATO_RUNTIME_KERNEL_GOVERNORS_CHASE_GUARD_H_
#define RUBATO_RUNTIME_KERNEL_GOVERNORS_CHASE_GUARD_H_

#include <algorithm>
#include <cstdint>
#include <utility>

#include "runtime/kernel/events/executor.h"
#include "runtime/kernel/governors/governor.h"

namespace rubato::internal {

// Stops the dog that chases its tail: a wrong computation that passes from worker to worker, always
// one hop ahead of its antimessages. GVT then creeps after it, perhaps a tick at a time, and no
// real event commits.
//
// If for two rounds of GVT work is undone (kUndoing) and none commits (kCommitting), the workers
// that are undoing it undo all their speculation, and pause it until the antimessages have arrived.
// If that does not help, all workers do.
class ChaseGuard final : public Governor {
 public:
  ChaseGuard(Shard& shard, Executor& executor) : counters_(shard.counters), executor_(executor) {}

  Constraint Constrain() override {
    if (paused_rounds_ > 0)
      return {.speculation_limit = after_gvt_, .round = Constraint::Round::kNeeded};
    const bool undoes_much = counters_.rolled_back_events - undone_ > kUndoneEventsPerRound;
    return {.round = undoes_much ? Constraint::Round::kWanted : Constraint::Round::kNone};
  }

  void AddTo(GvtTree::Sample& report, bool /*quiet*/) override {
    if (executor_.TakeProgress()) flags_ |= kCommitting;
    if (counters_.rolled_back_events > std::exchange(undone_, counters_.rolled_back_events)) {
      flags_ |= kUndoing;
    }
    report.flags |= flags_;
  }

  void EndRound(const RoundResult& round) override {
    const bool has_undone = (std::exchange(flags_, 0) & kUndoing) != 0;
    after_gvt_ = round.gvt.time.Next();
    paused_rounds_ = std::max(0, paused_rounds_ - 1);
    if (round.Has(kUndoing)) ++futile_rounds_;
    if (round.Has(kCommitting)) futile_rounds_ = 0;
    if (!round.Has(kUndoing) ||
        (futile_rounds_ != kSuspiciousRounds && futile_rounds_ < kFutileRounds))
      return;
    if (futile_rounds_ == kSuspiciousRounds) ++counters_.chases;
    if (futile_rounds_ == kSuspiciousRounds && !has_undone) return;
    futile_rounds_ %= kFutileRounds;
    paused_rounds_ = kPausedRounds;
    executor_.CancelBack(round.gvt.horizon);
  }

 private:
  static constexpr int kSuspiciousRounds = 2;
  static constexpr int kFutileRounds = 8;
  // After one round all have cancelled, and after the next their antimessages are in.
  static constexpr int kPausedRounds = 2;
  static constexpr int64_t kUndoneEventsPerRound = 4096;

  Counters& counters_;
  Executor& executor_;
  uint32_t flags_ = 0;  // Of this round.
  int64_t undone_ = 0;  // By its last report.
  int futile_rounds_ = 0;
  int paused_rounds_ = 0;
  Instant after_gvt_;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_GOVERNORS_CHASE_GUARD_H_
