// Jefferson's Time Warp.
//
// Invariant: no object ever rolls back to before GVT, so all before it can be committed. Everything
// later runs as soon as it is a worker's earliest event. The run ends when GVT is infinite.
//
// Only memory holds a worker back: it waits once the history ahead of GVT fills its allowance. A
// larger one lets it ride out longer delays, and a smaller one keeps the history in the cache.

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>

#include "rubato/strategy.h"
#include "sync/frame_cover.h"

namespace rubato::protocols {
namespace {

constexpr size_t kUsualHistory = 4096;

class TimeWarp : public Strategy {
 public:
  TimeWarp(Worker& worker, std::optional<uint64_t> history)
      : worker_(worker), is_given_(history), history_(history.value_or(kUsualHistory)) {}

  Bounds Advance() override {
    if (!is_given_ && std::exchange(rounds_, worker_.gvt().rounds) != worker_.gvt().rounds) {
      history_ = std::max(kUsualHistory, EventsToCoverFrames(worker_));
    }
    const Instant limit = worker_.Reach(history_).Next();
    // Asking early lets the round finish before the allowance is used up.
    if (worker_.Earliest() >= worker_.Reach(history_ / 4)) worker_.RequestGvt();
    return {worker_.gvt().time, limit};
  }

 private:
  Worker& worker_;
  const bool is_given_;
  size_t history_;
  int64_t rounds_ = 0;
};

class TimeWarpProtocol : public Protocol {
 public:
  void Declare(Parameters& flags) override {
    flags
        .Add(
            "history", &history_,
            "about how many events a worker may run ahead of GVT; else 4096, or more between hosts")
        .AtLeast(1);
  }

  bool IsOptimistic() const override { return true; }

  std::unique_ptr<Strategy> Join(Worker& worker) const override {
    return std::make_unique<TimeWarp>(worker, history_);
  }

 private:
  std::optional<uint64_t> history_;
};

RUBATO_PROTOCOL(TimeWarpProtocol, "time-warp",
                "Jefferson's Time Warp: workers run ahead, and roll back when proved wrong.\n"
                "It needs no lookahead. State saving and antimessages are automatic.");

}  // namespace
}  // namespace rubato::protocols
