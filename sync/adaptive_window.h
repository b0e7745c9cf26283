#ifndef RUBATO_SYNC_ADAPTIVE_WINDOW_H_
#define RUBATO_SYNC_ADAPTIVE_WINDOW_H_

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>

#include "rubato/strategy.h"
#include "sync/frame_cover.h"
#include "sync/waste_meter.h"
#include "sync/window_width.h"

namespace rubato::protocols {

// How far one worker speculates: up to a width in time that all workers share, and up to a number
// of events of its own. It uses the worker's reduction.
class AdaptiveWindow {
 public:
  // With no speculation, this worker would let GVT gain about `gain_by_waiting` in a round.
  AdaptiveWindow(Worker& worker, Ticks gain_by_waiting)
      : worker_(worker), gain_by_waiting_(gain_by_waiting), meter_(worker), width_(worker.gvt()) {}

  // The limit of a window that starts at `start`. Call it once for each Advance.
  Instant Limit(Instant start) {
    const Activity now = worker_.activity();
    const double waste = meter_.Read(now);
    if (std::exchange(rounds_, worker_.gvt().rounds) != worker_.gvt().rounds) EndRound(now, waste);
    worker_.Contribute(
        {{gain_by_waiting_}, {static_cast<int64_t>(waste * kFixedPoint), now.speculated}});

    const auto executed = static_cast<double>(now.executed - executed_by_round_);
    const bool wastes =
        waste - waste_by_round_ > std::max(kWasteForRound, WindowWidth::kMuchWaste * executed);
    if (wastes || width_.wants_rounds() || (executed > kEventsForRound && !width_.wide_open())) {
      worker_.RequestGvt();
    }
    // Nothing is known at the start, so the history is short at first.
    const auto kept = static_cast<size_t>(std::max<int64_t>(0, now.executed - now.rolled_back));
    events_ = std::min(most_events_, kFirstEvents + kept / 4);
    return std::min(After(start, width_.ticks()), worker_.Reach(events_).Next());
  }

  // Whether the worker has used so much of the window that it is time for a round of GVT.
  bool Nearing(Instant start) {
    const bool nearing = worker_.Earliest() >=
                         std::min(After(start, width_.ticks() / 4), worker_.Reach(events_ / 4));
    if (nearing && !asked_) asked_ = worker_.effort().clock;
    return nearing;
  }

 private:
  static constexpr double kFixedPoint = 256;
  // The width changes only with rounds, so a worker asks for one after so much waste, or so many
  // events.
  static constexpr double kWasteForRound = 64;
  static constexpr double kEventsForRound = 2048;

  // A longer history than the usual leaves the cache. A worker has one only if it needs that to
  // keep busy through the quickest rounds, and hardly wastes any.
  static constexpr size_t kFirstEvents = 256;
  static constexpr size_t kUsualEvents = 4096;
  static constexpr double kMostEvents = 1 << 17;
  static constexpr double kRoundsOfHistory = 3;
  static constexpr double kSlowerRound = 1.05;

  static Instant After(Instant start, double ticks) {
    return ticks < 1 ? start : start.After(Ticks{static_cast<int64_t>(ticks)});
  }

  void EndRound(const Activity& now, double waste) {
    const Worker::Effort effort = worker_.effort();
    const auto executed = static_cast<double>(now.executed);
    if (asked_ && effort.running.count() > 0) {
      const double events =
          executed * (std::chrono::duration<double>(effort.clock - *asked_) / effort.running);
      round_events_ = round_events_ == 0 ? events : std::min(events, kSlowerRound * round_events_);
      const bool is_cheap =
          !worker_.SharesCore() && 8 * waste <= WindowWidth::kMuchWaste * executed;
      const double needed = is_cheap ? std::min(kRoundsOfHistory * round_events_, kMostEvents) : 0;
      const size_t for_frames = worker_.SharesCore() ? 0 : EventsToCoverFrames(worker_);
      most_events_ = std::max({static_cast<size_t>(needed), for_frames, kUsualEvents});
    }
    asked_.reset();
    executed_by_round_ = now.executed;
    waste_by_round_ = waste;
    if (worker_.gvt().time == Instant::Never()) return;
    const Worker::Reduction all = worker_.reduced();
    width_.EndRound(worker_.gvt(), {static_cast<double>(all.sums[0]) / kFixedPoint, all.sums[1]},
                    all.least.tick);
  }

  Worker& worker_;
  const Ticks gain_by_waiting_;
  WasteMeter meter_;
  WindowWidth width_;
  int64_t rounds_ = 0;
  // When the latest round ended.
  double waste_by_round_ = 0;
  int64_t executed_by_round_ = 0;
  std::optional<std::chrono::nanoseconds> asked_;  // For the next.
  double round_events_ = 0;                        // What it could run during a round.
  size_t most_events_ = kUsualEvents;
  size_t events_ = kFirstEvents;
};

}  // namespace rubato::protocols

#endif  // RUBATO_SYNC_ADAPTIVE_WINDOW_H_
