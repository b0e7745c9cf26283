// Sokol's Moving Time Window.
//
// Invariant: as in Time Warp, nothing before GVT is rolled back. But only events in
// [GVT, GVT + w] are eligible, so no object gets further than w ahead, and rollbacks are short.
//
// A poll finds the new GVT and so moves the window, while events keep running. A worker starts one
// when fewer of its objects than the poll trigger still have an eligible event.

#include <algorithm>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "rubato/strategy.h"
#include "sync/adaptive_window.h"

namespace rubato::protocols {
namespace {

struct Options {
  std::optional<double> width;
  uint32_t poll_trigger = 128;
  std::string poll_scope = "own";
};

class MovingWindow : public Strategy {
 public:
  MovingWindow(Worker& worker, const Options& options)
      : worker_(worker), options_(options), adaptive_(worker, Ticks{}) {}

  void Receive(WorkerId from, const Control& control) override { Tally(from, control); }

  Bounds Advance() override {
    const Gvt& gvt = worker_.gvt();
    const Instant limit = options_.width ? FixedLimit(gvt.time, *options_.width)
                                         : std::max(adaptive_.Limit(gvt.time), gvt.time.Next());
    // However full the window stays, history must be committed now and then.
    if (polled_round_ != gvt.rounds &&
        (worker_.Earliest() >= worker_.Reach(kEventsPerPoll) || AreFewActive(limit))) {
      polled_round_ = gvt.rounds;
      worker_.RequestGvt();
    }
    return {gvt.time, limit};
  }

 private:
  static constexpr size_t kEventsPerPoll = 4096;

  // To count the objects of all workers, each tells the first whenever its own number changes.
  bool AreFewActive(Instant limit) {
    const size_t active = std::min<size_t>(worker_.ActiveObjects(limit, options_.poll_trigger),
                                           options_.poll_trigger);
    if (!counts_all_) return active < options_.poll_trigger;
    const Control news{.count = static_cast<int64_t>(active), .other_count = worker_.gvt().rounds};
    if (Index(worker_.id()) == 0) {
      Tally(worker_.id(), news);
      return active_.size() == worker_.topology().workers() && all_active_ < options_.poll_trigger;
    }
    if (std::exchange(told_, news) != news) worker_.Send(WorkerAt(0), news);
    return false;
  }
  void Tally(WorkerId from, const Control& news) {
    if (news.other_count < tallied_round_) return;
    if (std::exchange(tallied_round_, news.other_count) != news.other_count) {
      active_.clear();
      all_active_ = 0;
    }
    all_active_ += news.count - std::exchange(active_[from], news.count);
  }

  Instant FixedLimit(Instant gvt, double width) const {
    return {gvt.tick + worker_.scale().ToTicks(width) + Ticks{1}, 0};
  }

  Worker& worker_;
  const Options options_;
  AdaptiveWindow adaptive_;
  int64_t polled_round_ = -1;
  const bool counts_all_ = options_.poll_scope == "all";
  Control told_{.count = -1};
  std::map<WorkerId, int64_t> active_;  // On the first worker, for the window of one round.
  int64_t all_active_ = 0;
  int64_t tallied_round_ = 0;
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
    flags
        .Add("poll-scope", &options_.poll_scope,
             "whether that counts its own objects, or those of all workers")
        .OneOf({"own", "all"});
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
