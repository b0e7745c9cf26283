#ifndef RUBATO_RUNTIME_KERNEL_GOVERNORS_OUTPUT_FLOW_H_
#define RUBATO_RUNTIME_KERNEL_GOVERNORS_OUTPUT_FLOW_H_

#include <algorithm>
#include <chrono>

#include "runtime/kernel/events/executor.h"
#include "runtime/kernel/governors/governor.h"
#include "runtime/kernel/governors/reporter.h"

namespace rubato::internal {

// Reports a worker's output, and stops the worker while too much of it is unwritten: because others
// have yet to reach its time, or because whoever reads it is slow.
//
// Output waits for the least watermark, and a quiet worker reports its own only now and then. So
// one whose output piles up sets kOutputWaits, at which all commit what they can and report at
// once.
class OutputFlow final : public Governor {
 public:
  // The bytes of output that the worker may still commit. Below 0, it has to wait.
  static int64_t Room(const Shard& shard) {
    return shard.settings.allowance - shard.ledger.unwritten();
  }

  OutputFlow(Shard& shard, Executor& executor, Reporter& reporter)
      : shard_(shard), executor_(executor), reporter_(reporter) {}

  Constraint Constrain() override {
    // With nothing left to run, it has no reason to hurry the others.
    const bool runs = shard_.Earliest() != kNeverKey;
    return {.limit = Room(shard_) < 0 ? Instant{} : Instant::Never(),
            .room = std::max(Room(shard_), shard_.settings.allowance / 8),
            .round = PilesUp() && runs ? Constraint::Round::kWanted : Constraint::Round::kNone};
  }

  bool EndStep(std::chrono::nanoseconds start) override {
    const Ledger& ledger = shard_.ledger;
    const EventKey committed = executor_.committed();
    // A cut has settled what is written, and a worker that is finishing reports by itself.
    if (in_cut_ || reporter_.watermark() > committed) return false;
    const bool due = std::exchange(asked_, false) || start - last_report_ > kPeriod;
    if (!ledger.has_news() && !(due && committed > reporter_.watermark()) &&
        ledger.unreported() < std::min(kReportBytes, shard_.settings.allowance / 4)) {
      return false;
    }
    const bool waited = Room(shard_) < 0;
    last_report_ = start;
    reporter_.Report(committed);
    return waited;
  }

  void AddTo(GvtTree::Sample& report, bool /*quiet*/) override {
    if (PilesUp()) report.flags |= kOutputWaits;
    report.lead_bytes += shard_.ledger.unwritten();
  }

  void EndRound(const RoundResult& round) override {
    in_cut_ = round.Has(kCut);
    if (!round.Has(kOutputWaits)) return;
    asked_ = true;
    executor_.Prove(round.gvt.horizon);
  }

 private:
  static constexpr std::chrono::milliseconds kPeriod{20};
  static constexpr int64_t kReportBytes = 1 << 16;

  bool PilesUp() const { return Room(shard_) < shard_.settings.allowance / 2; }

  Shard& shard_;
  Executor& executor_;
  Reporter& reporter_;
  std::chrono::nanoseconds last_report_{};
  bool asked_ = false;
  bool in_cut_ = false;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_GOVERNORS_OUTPUT_FLOW_H_
