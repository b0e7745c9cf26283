#ifndef RUBATO_RUNTIME_KERNEL_WORKER_BATCH_BUDGET_H_
#define RUBATO_RUNTIME_KERNEL_WORKER_BATCH_BUDGET_H_

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <optional>
#include <utility>

#include "runtime/kernel/objects/settings.h"

namespace rubato::internal {

// How many events a worker runs between two looks at its network, so that they last about a
// quantum. It follows the mean of recent batches: where a few events are very long, the short ones
// must not earn a budget that keeps messages waiting behind several long ones.
class BatchBudget {
 public:
  explicit BatchBudget(const KernelSettings& settings)
      : quantum_(settings.quantum),
        least_share_(std::chrono::duration<double>(settings.least_quantum) / settings.quantum) {}

  // With many messages pending, those that it sends are seldom due soon. Batches may then be
  // longer, so that fewer are sent.
  size_t events(size_t pending) const {
    const auto longest = static_cast<size_t>(kMostQuanta * fitting_);
    const size_t events = std::max(budget_, std::min({pending / kShareOfPending, longest, kMost}));
    if (undone_ * kFewUndone <= events_) return events;
    // Its events are often wrong, and would only keep the messages that correct them waiting.
    const double share = events_ / (undone_ * kFewUndone);
    const double fewer = std::max(share * share * static_cast<double>(events),
                                  least_share_ * static_cast<double>(budget_));
    return std::min(events, 1 + static_cast<size_t>(fewer));
  }
  // Of late: how long a batch takes, and how many events are undone for each that runs.
  std::chrono::nanoseconds usual() const {
    return std::chrono::duration_cast<std::chrono::nanoseconds>(time_ * (1 - kMemory));
  }
  double undone() const { return undone_ / (events_ + 1); }

  // The time that all batches have taken.
  std::chrono::nanoseconds busy() const { return busy_; }

  void Ran(size_t events, int64_t undone, std::chrono::nanoseconds start) {
    undone_ = undone_ * kMemory + static_cast<double>(undone);
    last_events_ = events;
    last_start_ = start;
  }
  // The worker works on queries outside any batch, from `start` until the next step.
  void Helped(std::chrono::nanoseconds start) { help_start_ = start; }
  // A batch is timed up to the next step, since a simulated clock moves only between steps.
  void BeginStep(std::chrono::nanoseconds now) {
    if (help_start_) busy_ += now - *std::exchange(help_start_, std::nullopt);
    if (last_events_ == 0) return;
    busy_ += now - last_start_;
    events_ = events_ * kMemory + static_cast<double>(std::exchange(last_events_, 0));
    time_ = time_ * kMemory + (now - last_start_) + std::chrono::nanoseconds(1);
    fitting_ = events_ * (quantum_ / time_);
    budget_ = std::clamp<size_t>(static_cast<size_t>(fitting_), 1, std::min(2 * budget_, kMost));
  }

 private:
  static constexpr size_t kMost = 8192;
  static constexpr double kMostQuanta = 32;
  static constexpr size_t kShareOfPending = 32;
  static constexpr double kFewUndone = 16;
  static constexpr double kMemory = 7.0 / 8;

  std::chrono::nanoseconds quantum_;
  double least_share_;
  double undone_ = 0;
  double fitting_ = 0;  // Events in a quantum.
  size_t budget_ = 1;
  size_t last_events_ = 0;
  std::chrono::nanoseconds last_start_{};
  std::optional<std::chrono::nanoseconds> help_start_;
  std::chrono::nanoseconds busy_{};
  double events_ = 0;
  std::chrono::duration<double, std::nano> time_{};
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_WORKER_BATCH_BUDGET_H_
