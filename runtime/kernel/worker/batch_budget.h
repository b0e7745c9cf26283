#ifndef RUBATO_RUNTIME_KERNEL_WORKER_BATCH_BUDGET_H_
#define RUBATO_RUNTIME_KERNEL_WORKER_BATCH_BUDGET_H_

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <utility>

namespace rubato::internal {

// How many events a worker runs between two looks at its network, so that they last about a
// quantum. It follows the mean of recent batches: where a few events are very long, the short ones
// must not earn a budget that keeps messages waiting behind several long ones.
class BatchBudget {
 public:
  explicit BatchBudget(std::chrono::nanoseconds quantum) : quantum_(quantum) {}

  // With many messages pending, those that it sends are seldom due soon. Batches may then be
  // longer, so that fewer are sent.
  size_t events(size_t pending) const {
    const auto longest = static_cast<size_t>(kMostQuanta * fitting_);
    return std::max(budget_, std::min({pending / kShareOfPending, longest, kMost}));
  }
  // The time that all batches have taken.
  std::chrono::nanoseconds busy() const { return busy_; }

  void Ran(size_t events, std::chrono::nanoseconds start) {
    last_events_ = events;
    last_start_ = start;
  }
  // A batch is timed up to the next step, since a simulated clock moves only between steps.
  void BeginStep(std::chrono::nanoseconds now) {
    if (last_events_ == 0) return;
    busy_ += now - last_start_;
    events_ = events_ * kMemory + static_cast<double>(std::exchange(last_events_, 0));
    time_ = time_ * kMemory + (now - last_start_) + std::chrono::nanoseconds(1);
    fitting_ = events_ * (quantum_ / time_);
    budget_ = std::clamp<size_t>(static_cast<size_t>(fitting_), 1, std::min(2 * budget_, kMost));
  }

 private:
  static constexpr size_t kMost = 4096;
  static constexpr double kMostQuanta = 32;
  static constexpr size_t kShareOfPending = 32;
  static constexpr double kMemory = 7.0 / 8;

  std::chrono::nanoseconds quantum_;
  double fitting_ = 0;  // Events in a quantum.
  size_t budget_ = 1;
  size_t last_events_ = 0;
  std::chrono::nanoseconds last_start_{};
  std::chrono::nanoseconds busy_{};
  double events_ = 0;
  std::chrono::duration<double, std::nano> time_{};
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_WORKER_BATCH_BUDGET_H_
