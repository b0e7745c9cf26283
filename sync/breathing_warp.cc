// Steinman's Breathing Time Warp.
//
// Invariant: as in Time Warp, nothing before GVT is rolled back.
//
// An event just past GVT is seldom undone, and one far past it often. So a worker sends the
// messages of its first events at once, as Time Warp does. It withholds those of later ones, as
// Breathing Time Buckets does, and stops at the earliest of them. They leave as GVT comes near,
// with no meeting.

#include <algorithm>
#include <cstdint>
#include <memory>

#include "rubato/strategy.h"

namespace rubato::protocols {
namespace {

class BreathingWarp : public Strategy {
 public:
  BreathingWarp(Worker& worker, size_t risky_events)
      : worker_(worker), risky_events_(risky_events) {}

  Bounds Advance() override {
    const Gvt& gvt = worker_.gvt();
    const Instant end_of_risk = risky_events_ == 0 ? gvt.time : worker_.Reach(risky_events_);
    worker_.WithholdFrom(end_of_risk);
    const Instant limit =
        std::min(worker_.EarliestWithheld(), worker_.Reach(risky_events_ + kCautiousEvents).Next());
    // Asking early lets the round finish before the worker has to wait.
    if (worker_.Earliest() >= std::min(limit, worker_.Reach(risky_events_ / 2)))
      worker_.RequestGvt();
    return {gvt.time, std::max(limit, gvt.time.Next())};
  }

 private:
  static constexpr size_t kCautiousEvents = 4096;

  Worker& worker_;
  const size_t risky_events_;
};

class BreathingWarpProtocol : public Protocol {
 public:
  void Declare(Parameters& flags) override {
    flags.Add("risky-events", &risky_events_,
              "about how many events past GVT send their messages at once");
  }

  std::unique_ptr<Strategy> Join(Worker& worker) const override {
    return std::make_unique<BreathingWarp>(worker, risky_events_);
  }

 private:
  uint32_t risky_events_ = 512;
};

RUBATO_PROTOCOL(
    BreathingWarpProtocol, "breathing-warp",
    "Steinman's Breathing Time Warp: events near GVT send at once, and later ones wait.\n"
    "It needs no lookahead, and sends fewer antimessages than time-warp.");

}  // namespace
}  // namespace rubato::protocols
