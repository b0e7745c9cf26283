#ifndef RUBATO_SYNC_CANCELLATION_CHOICE_H_
#define RUBATO_SYNC_CANCELLATION_CHOICE_H_

#include <algorithm>
#include <cstdint>

#include "rubato/strategy.h"

namespace rubato::protocols {

// Chooses between lazy and aggressive cancellation for one worker.
//
// Lazy cancellation gains when undone events mostly send the same messages again, and else lets
// wrong ones live longer. Only a lazy worker can tell which it is. So one that undoes much tries
// it, and after each failure waits longer before it does so again.
class CancellationChoice {
 public:
  explicit CancellationChoice(Worker& worker) : worker_(worker) {}

  // Call it once for each Advance.
  void Review() {
    const Activity now = worker_.activity();
    if (now.rolled_back - judged_.rolled_back < kUndoneEvents * (lazy_ ? 1 : pause_)) return;
    const int64_t reused = worker_.effort().reused;
    const bool undoes_much =
        (now.rolled_back - judged_.rolled_back) * kRare > now.executed - judged_.executed;
    if (lazy_) {
      reuses_ = reuses_ * kMemory + static_cast<double>(reused - reused_);
      cancellations_ =
          cancellations_ * kMemory + static_cast<double>(now.cancelled - judged_.cancelled);
      lazy_ = reuses_ >= kLeastReuse * (reuses_ + cancellations_);
      if (!lazy_) pause_ = std::min(4 * pause_, kLongestPause);
    } else {
      lazy_ = undoes_much;
      reuses_ = cancellations_ = 0;
    }
    worker_.CancelLazily(lazy_);
    judged_ = now;
    reused_ = reused;
  }

 private:
  // It is reviewed after so many undone events. If under one in kRare is, it stays aggressive.
  static constexpr int64_t kUndoneEvents = 64;
  static constexpr int64_t kRare = 16;
  static constexpr double kLeastReuse = 0.4;
  static constexpr double kMemory = 0.875;
  static constexpr int64_t kLongestPause = 1024;

  Worker& worker_;
  bool lazy_ = false;
  int64_t pause_ = 1;
  Activity judged_;
  int64_t reused_ = 0;
  double reuses_ = 0;
  double cancellations_ = 0;
};

}  // namespace rubato::protocols

#endif  // RUBATO_SYNC_CANCELLATION_CHOICE_H_
