#ifndef RUBATO_RUNTIME_KERNEL_GOVERNORS_GOVERNORS_H_
#define RUBATO_RUNTIME_KERNEL_GOVERNORS_GOVERNORS_H_

#include <atomic>
#include <memory>
#include <vector>

#include "runtime/kernel/events/executor.h"
#include "runtime/kernel/events/plan.h"
#include "runtime/kernel/governors/cutter.h"
#include "runtime/kernel/governors/governor.h"
#include "runtime/kernel/governors/reporter.h"
#include "runtime/kernel/governors/stop_bound.h"

namespace rubato::internal {

// A worker's governors, and the one place where what they ask meets what its strategy allows.
class Governors {
 public:
  // What the worker does next.
  struct Decision {
    Instant safe;
    Instant limit;
    int64_t room;
    Constraint::Round round;
  };

  // Makes those that the plan needs. Only the first worker has a `cut_taker`, if any does.
  Governors(const Plan& plan, const Outset& outset, Shard& shard, Executor& executor,
            Reporter& reporter, CutTaker* cut_taker, std::atomic<int64_t>& process_bytes);

  // In order of precedence:
  //
  //   1. No event runs past the strategy's limit. A governor can only lower it, or what is safe.
  //   2. Firm constraints hold.
  //   3. All others hold, unless they have stalled the run: some protocols wait for every worker to
  //      reach its limit. They are then lifted for a round.
  //
  // A worker that they keep from an event is *held*. Its strategy may be waiting for that event, so
  // the worker needs rounds of GVT, and takes their horizon as proof of what is safe.
  Decision Decide(const Bounds& strategy, const Gvt& gvt);

  // No event from here on is safe yet, whatever the strategy has proved.
  Instant safe_limit() const {
    return stop_bound_ != nullptr ? stop_bound_->limit() : Instant::Never();
  }

  // Whether the strategy is to be left alone until the round ends.
  bool silenced() const { return silenced_; }
  // Call it when the strategy sends a control.
  void StrategyTalked() { late_flags_ |= kStrategyTalked; }

  // The round at which the plan has ended, if it has.
  const RoundResult* plans_end() const {
    return cutter_ != nullptr ? cutter_->plans_end() : nullptr;
  }

  // These go to every governor.
  bool EndStep(std::chrono::nanoseconds start);
  void AddTo(GvtTree::Sample& report, bool quiet);
  void EndRound(const RoundResult& round);
  bool Receive(WorkerId from, const Control& control);

 private:
  Shard& shard_;
  Executor& executor_;
  std::vector<std::unique_ptr<Governor>> all_;
  const Cutter* cutter_ = nullptr;
  StopBound* stop_bound_ = nullptr;
  uint32_t own_flags_ = 0;   // Reported in this round.
  uint32_t late_flags_ = 0;  // Those raised since its last report.
  int stalled_rounds_ = 0;
  int silent_rounds_ = 0;  // The latest of those, in which no strategy talked.
  bool silenced_ = false;
  bool lifted_ = false;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_GOVERNORS_GOVERNORS_H_
