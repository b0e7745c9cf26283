// Jefferson's Time Warp.
//
// Invariant: no object ever rolls back to before GVT, so all before it can be committed. Everything
// later runs as soon as it is a worker's earliest event. The run ends when GVT is infinite.
//
// Only memory holds a worker back: it waits once the history ahead of GVT fills its allowance. A
// larger one lets it ride out longer delays, and a smaller one keeps the history in the cache.

#include <cstdint>
#include <memory>

#include "rubato/strategy.h"

namespace rubato::protocols {
namespace {

class TimeWarp : public Strategy {
 public:
  TimeWarp(Worker& worker, size_t history) : worker_(worker), history_(history) {}

  Bounds Advance() override {
    const Instant limit = worker_.Reach(history_).Next();
    // Asking early lets the round finish before the allowance is used up.
    if (worker_.Earliest() >= worker_.Reach(history_ / 4)) worker_.RequestGvt();
    return {worker_.gvt().time, limit};
  }

 private:
  Worker& worker_;
  const size_t history_;
};

class TimeWarpProtocol : public Protocol {
 public:
  void Declare(Parameters& flags) override {
    flags.Add("history", &history_, "about how many events a worker may run ahead of GVT")
        .AtLeast(1);
  }

  bool IsOptimistic() const override { return true; }

  std::unique_ptr<Strategy> Join(Worker& worker) const override {
    return std::make_unique<TimeWarp>(worker, history_);
  }

 private:
  uint64_t history_ = 4096;
};

RUBATO_PROTOCOL(TimeWarpProtocol, "time-warp",
                "Jefferson's Time Warp: workers run ahead, and roll back when proved wrong.\n"
                "It needs no lookahead. State saving and antimessages are automatic.");

}  // namespace
}  // namespace rubato::protocols
