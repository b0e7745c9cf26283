#ifndef RUBATO_SYNC_ADAPTIVE_WINDOW_H_
#define RUBATO_SYNC_ADAPTIVE_WINDOW_H_

#include <algorithm>
#include <cstdint>

#include "rubato/strategy.h"

namespace rubato::protocols {

// How far one worker speculates, found by trial. The width grows while it holds the worker back and
// little is wasted, and shrinks when rollbacks undo too much. It needs no hint of the time scale.
class AdaptiveWindow {
 public:
  explicit AdaptiveWindow(Worker& worker) : worker_(worker) {}

  // The limit of a window that starts at `start`. Call it once for each Advance.
  Instant Limit(Instant start) {
    const Instant earliest = worker_.Earliest();
    if (earliest != Instant::Never() && earliest >= LimitAt(start)) {
      held_back_ = true;
      // The first gap between events sets the scale.
      if (width_ == 0) width_ = static_cast<double>((earliest.tick - start.tick).count);
    }
    const Activity now = worker_.activity();
    const int64_t rounds = worker_.gvt().rounds;
    if (now.executed - judged_.executed >= kEvents || rounds - judged_rounds_ >= kRounds) {
      Adapt(now.executed - judged_.executed, now.rolled_back - judged_.rolled_back);
      judged_ = now;
      judged_rounds_ = rounds;
    }
    return std::min(LimitAt(start), worker_.Reach(kMostEvents).Next());
  }

 private:
  // It is judged after this many events or rounds of GVT.
  static constexpr int64_t kEvents = 1024;
  static constexpr int64_t kRounds = 4;
  // Shares of the executed events that were rolled back.
  const double kLowWaste = atof(getenv("LO")?getenv("LO"):"0.02");
  const double kHighWaste = atof(getenv("HI")?getenv("HI"):"0.08");const double kGrow = atof(getenv("GR")?getenv("GR"):"1.125");
  // A history longer than this leaves the cache, however right it is.
  const size_t kMostEvents = atoi(getenv("MO")?getenv("MO"):"16384");
  static constexpr double kWidest = 1e18;

  Instant LimitAt(Instant start) const { return start.After(Ticks{static_cast<int64_t>(width_)}); }

  void Adapt(int64_t executed, int64_t rolled_back) {
    const double waste = static_cast<double>(rolled_back) / static_cast<double>(executed + 1);
    if (waste > kHighWaste) {
      width_ *= std::max(0.5, 1 - waste);
    } else if (waste < kLowWaste && held_back_ && width_ > 0) {
      width_ = std::min(kWidest, std::max(1.0, width_ * (waste < kLowWaste / 4 ? kGrow : 1.125)));
    }
    held_back_ = false;
  }

  Worker& worker_;
  double width_ = 0;  // In ticks.
  bool held_back_ = false;
  Activity judged_;
  int64_t judged_rounds_ = 0;
};

}  // namespace rubato::protocols

#endif  // RUBATO_SYNC_ADAPTIVE_WINDOW_H_
