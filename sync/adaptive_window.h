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
    if (earliest != Instant::Never() && earliest >= start) {
      held_back_ |= earliest >= LimitAt(start);
      lead_ = std::max(lead_, static_cast<double>((earliest.tick - start.tick).count));
    }
    const Activity now = worker_.activity();
    const int64_t executed = now.executed - judged_.executed;
    const int64_t rounds = worker_.gvt().rounds;
    if (executed >= kEvents || (executed > 0 && rounds - judged_rounds_ >= kRounds)) {
      Adapt(start, (worker_.SharesCore() ? kCostOfSharing : 1) *
                       static_cast<double>(now.rolled_back - judged_.rolled_back + now.cancelled -
                                           judged_.cancelled) /
                       static_cast<double>(2 * (now.speculated - judged_.speculated) + 1));
      judged_ = now;
      judged_rounds_ = rounds;
    }
    return std::min(LimitAt(start), worker_.Reach(kMostEvents).Next());
  }

  // Whether the worker has used so much of the window that it is time to move it.
  bool Nearing(Instant start) {
    const Instant near = start.After(Ticks{static_cast<int64_t>(width_ / 4)});
    return worker_.Earliest() >= std::min({near, LimitAt(start), worker_.Reach(kMostEvents / 4)});
  }

 private:
  // It is judged after this many events or rounds of GVT.
  static constexpr int64_t kEvents = 512;
  static constexpr int64_t kRounds = 4;
  // Waste is the mean of the events undone and the messages cancelled, for each speculative event.
  // The bounds are generous, because the worker would otherwise have been idle, unless it shares a
  // core.
  static constexpr double kLowWaste = 0.2;
  static constexpr double kHighWaste = 0.3;
  static constexpr double kCostOfSharing = 8;
  // A history longer than this leaves the cache, however right it is.
  static constexpr size_t kMostEvents = 4096;
  // Below a tick, there is no speculation. From here it takes a dozen judgements to try again.
  static constexpr double kShut = 1.0 / 128;
  static constexpr int kPatience = 8;
  static constexpr double kWidest = 1e18;

  Instant LimitAt(Instant start) const {
    return width_ < 1 ? start : start.After(Ticks{static_cast<int64_t>(width_)});
  }

  void Adapt(Instant start, double waste) {
    if (waste > kHighWaste && (start >= old_reach_ || --patience_ < 0)) {
      patience_ = kPatience;
      const double reach = std::min(width_, lead_);
      old_reach_ = start.After(Ticks{static_cast<int64_t>(reach)});
      width_ = reach * std::max(0.5, 1 - (waste - kLowWaste));
      if (width_ < 1) width_ = kShut;
    } else if (waste < kLowWaste && held_back_) {
      width_ = std::min(width_ * (1.5 - 2 * waste), kWidest);
    }
    held_back_ = false;
    lead_ /= 2;
  }

  Worker& worker_;
  double width_ = kWidest;  // In ticks, as is the lead.
  double lead_ = 0;         // The most, of late, by which its next event was past the start.
  // Rollbacks before this are the fault of a wider window, and for a while no reason to close it
  // further.
  Instant old_reach_;
  int patience_ = 0;
  bool held_back_ = false;
  Activity judged_;
  int64_t judged_rounds_ = 0;
};

}  // namespace rubato::protocols

#endif  // RUBATO_SYNC_ADAPTIVE_WINDOW_H_
