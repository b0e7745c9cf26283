// Lubachevsky's bounded lag.
//
// Invariant: when all workers have met, no message can pass between them before the horizon. What
// such a message sets off takes at least an object's *depth* to reach it. So each object may run up
// to the horizon plus its depth, and no message ever undoes an event. The *lag* bounds how far any
// runs past GVT.
//
// As under `barrier`, a round of GVT that waits for each worker is the meeting. Here it also counts
// how far each pending event is from the other workers, so that the horizon lies further ahead.

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>

#include "rubato/strategy.h"

namespace rubato::protocols {
namespace {

Instant Later(Instant instant, Ticks delay) {
  return delay == Ticks{} ? instant : instant.After(delay);
}

class BoundedLag : public Strategy {
 public:
  BoundedLag(Worker& worker, std::optional<double> lag)
      : worker_(worker),
        lag_(lag ? worker.scale().ToTicks(*lag)
                 : worker.topology().LeastLookahead(worker.id()) * kUsualLookaheads),
        greatest_depth_(worker.GreatestDepth()) {
    worker.UseDistances();
  }

  // Objects run ahead only while their worker would else wait for the others.
  bool ReadyForGvt() override { return worker_.Earliest() >= worker_.gvt().horizon; }

  Bounds Advance() override {
    const Gvt gvt = worker_.gvt();
    if (rounds_ != gvt.rounds && greatest_depth_ > Ticks{}) {
      worker_.LimitObjects([horizon = gvt.horizon](ObjectId /*object*/, Ticks depth) {
        return Later(horizon, depth);
      });
    }
    rounds_ = gvt.rounds;
    // The kernel keeps history for the events past the horizon, but needs it only for a cut or the
    // memory cap.
    const Instant limit =
        std::max(gvt.horizon, std::min({Later(gvt.time, lag_), Later(gvt.horizon, greatest_depth_),
                                        worker_.Reach(kHistory)}));
    // The round cannot pass the first worker until it is ready, so no other need ask.
    if (Index(worker_.id()) == 0) worker_.RequestGvt();
    return {gvt.horizon, worker_.Earliest() < gvt.horizon ? gvt.horizon : limit};
  }

 private:
  static constexpr int64_t kUsualLookaheads = 4;
  static constexpr size_t kHistory = 4096;

  Worker& worker_;
  const Ticks lag_;
  const Ticks greatest_depth_;
  int64_t rounds_ = -1;
};

class BoundedLagProtocol : public Protocol {
 public:
  void Declare(Parameters& flags) override {
    flags.Add("lag", &lag_, "how far past GVT an object may run; else 4 lookaheads").AtLeast(0);
  }

  std::unique_ptr<Strategy> Join(Worker& worker) const override {
    return std::make_unique<BoundedLag>(worker, lag_);
  }

 private:
  std::optional<double> lag_;
};

RUBATO_PROTOCOL(
    BoundedLagProtocol, "bounded-lag",
    "Lubachevsky's bounded lag: objects run ahead by their distance from other workers.\n"
    "No message causes a rollback. In a model with no links it is the same as barrier.");

}  // namespace
}  // namespace rubato::protocols
