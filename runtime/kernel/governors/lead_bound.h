#ifndef RUBATO_RUNTIME_KERNEL_GOVERNORS_LEAD_BOUND_H_
#define RUBATO_RUNTIME_KERNEL_GOVERNORS_LEAD_BOUND_H_

#include <algorithm>
#include <deque>
#include <utility>

#include "runtime/kernel/events/executor.h"
#include "runtime/kernel/governors/governor.h"

namespace rubato::internal {

// Bounds what a worker leaves behind by being ahead of GVT, where no cancelback can reach it.
//
// A worker's *lead bytes* are those that it has sent to others, or added to its own shard, and that
// GVT has not passed since. A sequential run would not hold them yet. Past its allowance, the
// worker stops until GVT catches up. The worker at GVT is cleared by every round, so it always goes
// on.
//
// Batches with no message pile up too if their receiver is stalled, so only so many may leave
// between two rounds.
class LeadBound final : public Governor {
 public:
  LeadBound(Shard& shard, Executor& executor)
      : shard_(shard), executor_(executor), allowance_(shard.settings.allowance) {}

  Constraint Constrain() override {
    Count();
    // Asking early lets the round finish before the allowance is used up.
    const int64_t batches = shard_.counters.batches - batches_;
    if (batches > most_batches_) {
      return {.limit = Instant{}, .round = Constraint::Round::kNeeded, .silences = true};
    }
    const bool nearing =
        (bytes() > allowance_ / 2 || batches > most_batches_ / 2) && shard_.Earliest() != kNeverKey;
    return {.limit = bytes() > allowance_ ? Instant{} : Instant::Never(),
            .room = std::max(allowance_ - bytes(), allowance_ / 8),
            .round = nearing ? Constraint::Round::kWanted : Constraint::Round::kNone};
  }

  void AddTo(GvtTree::Sample& report, bool /*quiet*/) override {
    Count();
    report.lead_bytes += bytes();
  }

  void EndRound(const RoundResult& round) override {
    Count();
    batches_ = shard_.counters.batches;
    for (; !marks_.empty() && marks_.front().time <= round.gvt.time; marks_.pop_front()) {
      bytes_ -= marks_.front().bytes;
      sent_bytes_ -= marks_.front().sent_bytes;
    }
  }

 private:
  static constexpr int64_t kMarksPerAllowance = 16;
  static constexpr int64_t kBytesPerBatch = 256;
  static constexpr int64_t kFewBatches = 4096;

  // Bytes that were left before the worker had committed up to `time`.
  struct Mark {
    Instant time;
    int64_t bytes;
    int64_t sent_bytes;  // Of those.
  };

  // Growth is counted generously, but no more of it can be left than the shard holds.
  int64_t bytes() const { return std::min(bytes_, sent_bytes_ + shard_.bytes()); }

  void Count() {
    const int64_t sent =
        shard_.outbox.bytes_sent() - std::exchange(sent_, shard_.outbox.bytes_sent());
    const int64_t growth = executor_.TakeGrowth();
    // A shard that swings about one size adds nothing.
    const int64_t made_up = std::min(growth, shrinkage_);
    shrinkage_ = std::min(shrinkage_ - made_up, allowance_ / kMarksPerAllowance);
    const int64_t added = sent + growth - made_up;
    if (added == 0) return;
    if (marks_.empty() || marks_.back().bytes > allowance_ / kMarksPerAllowance)
      marks_.emplace_back();
    marks_.back() = {InstantOf(executor_.committed()), marks_.back().bytes + added,
                     marks_.back().sent_bytes + sent};
    sent_bytes_ += sent;
    bytes_ += added;
  }

  Shard& shard_;
  Executor& executor_;
  const int64_t allowance_;
  const int64_t most_batches_ = std::max(kFewBatches, allowance_ / kBytesPerBatch);
  int64_t batches_ = 0;  // Sent by the end of the last round.
  std::deque<Mark> marks_;
  int64_t bytes_ = 0;
  int64_t sent_bytes_ = 0;
  int64_t sent_ = 0;       // By the last count, since the start.
  int64_t shrinkage_ = 0;  // Recent, and not yet made up by growth.
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_GOVERNORS_LEAD_BOUND_H_
