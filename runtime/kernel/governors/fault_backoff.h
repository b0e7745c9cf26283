#ifndef RUBATO_RUNTIME_KERNEL_GOVERNORS_FAULT_BACKOFF_H_
#define RUBATO_RUNTIME_KERNEL_GOVERNORS_FAULT_BACKOFF_H_

#include <algorithm>
#include <cstdint>

#include "runtime/kernel/events/executor.h"
#include "runtime/kernel/governors/governor.h"

namespace rubato::internal {

// Keeps speculation short of an event that has to be safe first, and pauses it after a fault. Each
// fault costs time and leaks a state, so the pause grows for as long as faults follow it closely.
class FaultBackoff final : public Governor {
 public:
  FaultBackoff(Shard& shard, Executor& executor) : counters_(shard.counters), executor_(executor) {}

  Constraint Constrain() override {
    const int64_t events = counters_.executed_events;
    if (faults_ != counters_.speculative_faults) {
      faults_ = counters_.speculative_faults;
      const bool recurs = pause_ != 0 && events < paused_until_ + kGrowth * pause_;
      pause_ = recurs ? kGrowth * pause_ : std::max(kShortestPause, pause_ / 2);
      paused_until_ = events + pause_;
    }
    return {.speculation_limit = events < paused_until_ ? Instant{} : executor_.obstacle()};
  }

 private:
  static constexpr int64_t kShortestPause = 256;
  static constexpr int64_t kGrowth = 4;

  const Counters& counters_;
  Executor& executor_;
  int64_t faults_ = 0;
  // Both count the worker's events.
  int64_t pause_ = 0;
  int64_t paused_until_ = 0;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_GOVERNORS_FAULT_BACKOFF_H_
