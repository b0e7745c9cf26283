#ifndef RUBATO_SYNC_COPY_BUDGET_H_
#define RUBATO_SYNC_COPY_BUDGET_H_

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <optional>

#include "rubato/strategy.h"
#include "sync/waste_meter.h"

namespace rubato::protocols {

// Whether a worker can afford to save states. To copy a large one may take far longer than to wait
// until its event is safe.
//
// A speculative event that is kept earns the wait that it has saved, which is at most a round of
// GVT. Copies spend that. A small share of all time is earned too, so that speculation is tried
// again.
class CopyBudget {
 public:
  explicit CopyBudget(Worker& worker) : worker_(worker) {}

  // Call it once for each Advance.
  bool Affords() {
    const Worker::Effort now = worker_.effort();
    if (now.state_bytes == 0 && now.copied_bytes == 0) return true;
    const Activity activity = worker_.activity();
    const int64_t kept = std::max(kept_, activity.speculated - activity.rolled_back);
    if (!round_start_) round_start_ = clock_ = now.clock;
    if (const int64_t rounds = worker_.gvt().rounds - rounds_; rounds > 0) {
      quickest_round_ = std::min(quickest_round_, Time(now.clock - *round_start_) / rounds);
      round_start_ = now.clock;
      rounds_ += rounds;
    }
    const Time wait = rounds_ < kFewRounds ? kLeastRound : std::max(quickest_round_, kLeastRound);
    const Time copy = now.state_bytes * kByte;
    // A copy into new memory is far slower, which shows in the time that the batch took.
    const Time copies = (now.copied_bytes - copied_bytes_) * kByte;
    const Time spent = copies < kCredit
                           ? copies
                           : std::clamp<Time>(now.running - running_, copies, kSlowest * copies);
    balance_ += (now.clock - clock_) / kShareOfTime + (kept - kept_) * wait - spent;
    balance_ = std::min(balance_, kMostSaved * std::max(copy, wait));
    running_ = now.running;
    clock_ = now.clock;
    kept_ = kept;
    copied_bytes_ = now.copied_bytes;
    return balance_ + kCredit >= kFirstCopies * copy;
  }

 private:
  using Time = std::chrono::duration<double, std::nano>;

  static constexpr Time kByte{kNanosecondsPerByte};
  static constexpr Time kLeastRound{1000};
  // Rounds take longer at the start and while workers speculate, so the quickest is what counts.
  static constexpr int64_t kFewRounds = 8;
  static constexpr double kSlowest = 16;
  static constexpr double kShareOfTime = 32;
  // It may start if it has enough for a few copies, or if they cost next to nothing.
  static constexpr double kFirstCopies = 8;
  static constexpr Time kCredit = std::chrono::microseconds(256);
  static constexpr double kMostSaved = 1024;

  Worker& worker_;
  Time balance_{};
  Time quickest_round_ = Time::max();
  std::chrono::nanoseconds running_{};
  std::optional<std::chrono::nanoseconds> round_start_;
  std::chrono::nanoseconds clock_{};
  int64_t rounds_ = 0;
  int64_t kept_ = 0;
  int64_t copied_bytes_ = 0;
};

}  // namespace rubato::protocols

#endif  // RUBATO_SYNC_COPY_BUDGET_H_
