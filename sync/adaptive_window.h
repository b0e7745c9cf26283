#ifndef RUBATO_SYNC_ADAPTIVE_WINDOW_H_
#define RUBATO_SYNC_ADAPTIVE_WINDOW_H_

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "rubato/strategy.h"

namespace rubato::protocols {

// How far one worker speculates, found by trial. The window starts wide open. When rollbacks undo
// too much, it closes to less than the lead that the worker really had, so it needs no hint of the
// time scale. It opens again while it holds the worker back and little is wasted.
class AdaptiveWindow {
 public:
  explicit AdaptiveWindow(Worker& worker) : worker_(worker) {}

  // The limit of a window that starts at `start`. Call it once for each Advance.
  Instant Limit(Instant start) {
    const Instant earliest = worker_.Earliest();
    if (earliest != Instant::Never() && earliest > start) {
      held_back_ |= earliest >= LimitAt(start);
      lead_ = std::max(lead_, static_cast<double>((earliest.tick - start.tick).count));
    }
    const Activity now = worker_.activity();
    const int64_t executed = now.executed - judged_.executed;
    const int64_t rounds = worker_.gvt().rounds;
    if (executed >= kEvents || (executed > 0 && rounds - judged_rounds_ >= kRounds)) {
      Adapt(static_cast<double>(now.rolled_back - judged_.rolled_back) /
            static_cast<double>(executed));
      judged_ = now;
      judged_rounds_ = rounds;
    }
    return std::min(LimitAt(start), worker_.Reach(kMostEvents).Next());
  }

 private:
  // It is judged after this many events or rounds of GVT.
  static constexpr int64_t kEvents = 512;
  static constexpr int64_t kRounds = 4;
  // Shares of the executed events that were rolled back. They are generous, because the worker
  // would otherwise have been idle.
  const double kLowWaste = atof(getenv("LO")?getenv("LO"):"0.2");
  const double kHighWaste = atof(getenv("HI")?getenv("HI"):"0.3");
  // A history longer than this leaves the cache, however right it is.
  const size_t kMostEvents = atoi(getenv("MO")?getenv("MO"):"4096");
  static constexpr double kWidest = 1e18;

  Instant LimitAt(Instant start) const { return start.After(Ticks{static_cast<int64_t>(width_)}); }

  void Adapt(double waste) {
    if (waste > kHighWaste) {
      width_ = std::min(width_, lead_) * std::max(0.5, 1 - (waste - kLowWaste));
    } else if (waste < kLowWaste && held_back_) {
      width_ = std::clamp(width_ * (1.5 - 0.4 * waste / kLowWaste), 1.0, kWidest);
    }
    held_back_ = false;
    lead_ /= 2;
  }

  Worker& worker_;
  double width_ = kWidest;  // In ticks, as is the lead.
  double lead_ = 0;         // The most, of late, by which its next event was past the start.
  bool held_back_ = false;
  Activity judged_;
  int64_t judged_rounds_ = 0;
};

}  // namespace rubato::protocols

#endif  // RUBATO_SYNC_ADAPTIVE_WINDOW_H_
