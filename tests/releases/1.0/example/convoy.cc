// Time Warp in a convoy: the workers form a ring, and none runs far past the one before it.
//
// Invariant: only what is before GVT is safe, so no choice of the limit can change a result. The
// limit always covers GVT, so the run cannot stall.

#include <algorithm>

#include "rubato/strategy.h"

class Convoy : public rubato::Strategy {
 public:
  Convoy(rubato::Worker& worker, double gap)
      : worker_(worker),
        gap_(worker.scale().ToTicks(gap)),
        follower_(rubato::WorkerAt((Index(worker.id()) + 1) % worker.topology().workers())),
        signals_(worker.Counter("convoy_signals")) {}

  void Receive(rubato::WorkerId /*from*/, const rubato::Control& control) override {
    leader_ = control.time;
  }

  rubato::Bounds Advance() override {
    const rubato::Instant next = worker_.Earliest();
    if (next != told_ && follower_ != worker_.id()) {
      worker_.Send(follower_, {.time = told_ = next});
      ++signals_;
    }
    const rubato::Instant gvt = worker_.gvt().time;
    const rubato::Instant limit = std::max(leader_.After(gap_), gvt.Next());
    // A new GVT is needed to go on, or else to commit the last thousand events.
    if (next >= std::min(limit, worker_.Reach(1000))) worker_.RequestGvt();
    return {.safe = gvt, .limit = limit};
  }

 private:
  rubato::Worker& worker_;
  const rubato::Ticks gap_;
  const rubato::WorkerId follower_;
  int64_t& signals_;
  rubato::Instant told_;
  rubato::Instant leader_ = rubato::Instant::Never();
};

class ConvoyProtocol : public rubato::Protocol {
 public:
  void Declare(rubato::Parameters& flags) override {
    flags.Add("gap", &gap_, "how far a worker may pass the one before it").AtLeast(0);
  }
  bool IsOptimistic() const override { return true; }
  std::unique_ptr<rubato::Strategy> Join(rubato::Worker& worker) const override {
    return std::make_unique<Convoy>(worker, gap_);
  }

 private:
  double gap_ = 1;
};

RUBATO_PROTOCOL(ConvoyProtocol, "convoy", "Time Warp, with each worker held near the one before.");
