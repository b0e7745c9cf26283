#ifndef RUBATO_RUNTIME_KERNEL_GOVERNORS_STOP_BOUND_H_
#define RUBATO_RUNTIME_KERNEL_GOVERNORS_STOP_BOUND_H_

#include <algorithm>
#include <set>
#include <utility>

#include "runtime/kernel/events/executor.h"
#include "runtime/kernel/governors/governor.h"
#include "runtime/kernel/shard/shard.h"

namespace rubato::internal {

// For a model that may call Stop. An event is not safe while the run may yet be stopped before it.
//
// The notice of a stop is a lookahead to every worker, so the horizon of GVT never passes it. A
// Stop that has run but is not committed holds GVT as a message would. Once it is committed, each
// batch from its worker tells of it, and so all hear of it before GVT moves on.
class StopBound final : public Governor {
 public:
  // A worker is `alone` if no other can run an event.
  StopBound(Shard& shard, Executor& executor, bool alone, Instant start)
      : shard_(shard),
        executor_(executor),
        notice_(*shard.blueprint.stop_notice),
        gvt_(start),
        bound_(alone ? Instant::Never() : start.After(notice_)) {}

  Instant limit() { return std::min(bound_, Pending()); }

  Constraint Constrain() override {
    seen_ = {limit(), AwaitsEnd()};
    return {.safe_limit = seen_.first,
            .round = seen_.second ? Constraint::Round::kNeeded : Constraint::Round::kNone};
  }

  bool EndStep(std::chrono::nanoseconds /*start*/) override {
    return seen_ != std::pair(limit(), AwaitsEnd());
  }

  void AddTo(GvtTree::Sample& report, bool /*quiet*/) override {
    const Instant pending = Pending();
    if (pending != Instant::Never()) report.flags |= kStopPending;
    report.horizon =
        std::min({report.horizon, InstantOf(shard_.Earliest()).After(notice_), pending});
    report.time = std::min(report.time, pending);
  }

  void EndRound(const RoundResult& round) override {
    gvt_ = round.gvt.time;
    bound_ = std::max(bound_, round.gvt.horizon);
    if (!round.Has(kStopPending)) bound_ = std::max(bound_, gvt_.After(notice_));
    if (round.Has(kStopPending)) executor_.Prove(round.gvt.horizon);
  }

 private:
  // After a stop, the run ends only when no message is on its way.
  bool AwaitsEnd() const {
    return shard_.knows_of_stop() && executor_.committed() >= shard_.end &&
           gvt_ != Instant::Never();
  }

  // When the run would stop by the earliest Stop that may still be committed, or Never.
  Instant Pending() {
    std::set<Instant>& stops = shard_.context.stops();
    while (!stops.empty() && KeyOf(stops.begin()->Next()) <= executor_.committed())
      stops.erase(stops.begin());
    const Instant stop = stops.empty() ? Instant::Never() : stops.begin()->After(notice_);
    return KeyOf(stop) < shard_.end ? stop : Instant::Never();
  }

  Shard& shard_;
  Executor& executor_;
  const Ticks notice_;
  std::pair<Instant, bool> seen_;  // By the last Constrain.
  Instant gvt_;
  Instant bound_;  // No other worker stops the run before it, unless this one has heard so.
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_GOVERNORS_STOP_BOUND_H_
