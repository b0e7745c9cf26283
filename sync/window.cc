// Sokol's Moving Time Window.
//
// Invariant: as in Time Warp, nothing before GVT is rolled back. But only events in
// [GVT, GVT + w] are eligible, so no object gets further than w ahead, and rollbacks are short.
//
// A poll finds the new GVT and so moves the window, while events keep running. A worker starts one
// when fewer of its objects than the poll trigger still have an eligible event.

#include <cstdint>
#include <memory>
#include <optional>

#include "rubato/strategy.h"
#include "sync/adaptive_window.h"

namespace rubato::protocols {
namespace {

struct Options {
  std::optional<double> width;
  uint32_t poll_trigger = 128;
};

class MovingWindow : public Strategy {
 public:
  MovingWindow(Worker& worker, const Options& options)
      : worker_(worker), options_(options), adaptive_(worker, Ticks{}) {}

  Bounds Advance() override {
    const Gvt& gvt = worker_.gvt();
    const Instant limit = options_.width ? FixedLimit(gvt.time, *options_.width)
                                         : std::max(adaptive_.Limit(gvt.time), gvt.time.Next());
    // However full the window stays, history must be committed now and then.
    if (polled_round_ != gvt.rounds &&
        (worker_.Earliest() >= worker_.Reach(kEventsPerPoll) ||
         worker_.ActiveObjects(limit, options_.poll_trigger) < options_.poll_trigger)) {
      polled_round_ = gvt.rounds;
      worker_.RequestGvt();
    }
    return {gvt.time, limit};
  }

 private:
  static constexpr size_t kEventsPerPoll = 4096;

  Instant FixedLimit(Instant gvt, double width) const {
    return {gvt.tick + worker_.scale().ToTicks(width) + Ticks{1}, 0};
  }

  Worker& worker_;
  const Options options_;
  AdaptiveWindow adaptive_;
  int64_t polled_round_ = -1;
};

class WindowProtocol : public Protocol {
 public:
  void Declare(Parameters& flags) override {
    flags.Add("window", &options_.width, "how far past GVT events may run; auto adapts to waste")
        .AtLeast(0)
        .OneOf({"auto"});
    flags
        .Add("poll-trigger", &options_.poll_trigger,
             "a worker moves the window when fewer of its objects are active")
        .AtLeast(1);
  }

  bool IsOptimistic() const override { return true; }

  std::unique_ptr<Strategy> Join(Worker& worker) const override {
    return std::make_unique<MovingWindow>(worker, options_);
  }

 private:
  Options options_;
};

RUBATO_PROTOCOL(WindowProtocol, "window",
                "Moving Time Window: Time Warp, held to a window of time past GVT.\n"
                "A narrow window wastes little work, and a wide one seldom waits.");

}  // namespace
}  // namespace rubato::protocols
