#ifndef RUBATO_RUNTIME_KERNEL_GOVERNORS_CUTTER_H_
#define RUBATO_RUNTIME_KERNEL_GOVERNORS_CUTTER_H_

#include <string>
#include <vector>

#include "runtime/kernel/events/executor.h"
#include "runtime/kernel/governors/governor.h"
#include "runtime/kernel/governors/reporter.h"
#include "runtime/records/cut.h"

namespace rubato::internal {

// One worker's part in taking a cut (see Cut), under any protocol. No event has to run for it, so
// it takes a few rounds of GVT however far apart the workers are.
//
//   1. The first worker sets kCut, in every round from now until it has the cut.
//   2. When a round ends with that flag, each worker stops, and undoes its speculation.
//   3. When one ends without kCutUnsettled, nothing is in transit. Each reports its shard.
//   4. When one ends without kCut, they go on.
//
// With kCutEndsPlan, they stop for good at step 3 instead, unless one knows of an error.
class Cutter final : public Governor {
 public:
  // Only the first worker has a `taker`.
  Cutter(Shard& shard, Executor& executor, Reporter& reporter, CutTaker* taker)
      : shard_(shard), executor_(executor), reporter_(reporter), taker_(taker) {}

  Constraint Constrain() override;
  bool EndStep(std::chrono::nanoseconds start) override;
  void AddTo(GvtTree::Sample& report, bool quiet) override;
  void EndRound(const RoundResult& round) override;

  // The round that found the cut settled, if the plan has ended at it.
  const RoundResult* plans_end() const { return phase_ == Phase::kPlanEnded ? &round_ : nullptr; }

 private:
  enum class Phase { kRunning, kSettling, kReporting, kReported, kPlanEnded };

  Shard& shard_;
  Executor& executor_;
  Reporter& reporter_;
  CutTaker* const taker_;
  Phase phase_ = Phase::kRunning;
  bool wants_cut_ = false;
  bool ends_plan_ = false;  // With the cut that it wants.
  // It has run all its events. A cut would need its objects, so it may not run their Finish until a
  // round shows that all workers are done.
  bool at_end_ = false;
  RoundResult round_;               // The latest, or the one that found the cut settled.
  std::vector<std::string> parts_;  // Those that it has yet to report.
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_GOVERNORS_CUTTER_H_
