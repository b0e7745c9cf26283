// Steinman's Breathing Time Buckets.
//
// Invariant: a message leaves a worker only when its event has committed. So no antimessage ever
// passes between workers, and a rollback stays where it began.
//
// Each worker speculates up to its *event horizon*: the earliest of the messages that it withholds.
// Then all meet. The least of those horizons is the new GVT, the events before it commit, and their
// messages leave. The buckets of time thus "breathe" with the model, and need no lookahead.

#include <algorithm>

#include "rubato/strategy.h"

namespace rubato::protocols {
namespace {

class BreathingBuckets : public Strategy {
 public:
  explicit BreathingBuckets(Worker& worker) : worker_(worker) {}

  // A withheld message that is not past the last meeting's horizon is about to leave.
  bool ReadyForGvt() override {
    const Instant withheld = worker_.EarliestWithheld();
    return worker_.Earliest() >= Limit() &&
           (withheld > worker_.gvt().horizon || withheld == Instant::Never());
  }

  Bounds Advance() override {
    worker_.WithholdFrom(Instant{});
    // The round cannot pass the first worker until it is ready, so no other need ask.
    if (Index(worker_.id()) == 0) worker_.RequestGvt();
    return {worker_.gvt().horizon, Limit()};
  }

 private:
  // A worker that sends nothing has no horizon, and stops after so many events.
  static constexpr size_t kHistory = 4096;

  Instant Limit() const {
    return std::max(worker_.gvt().horizon,
                    std::min(worker_.EarliestWithheld(), worker_.Reach(kHistory).Next()));
  }

  Worker& worker_;
};

RUBATO_PROTOCOL(
    SimpleProtocol<BreathingBuckets>, "breathing-buckets",
    "Steinman's Breathing Time Buckets: speculate, but send only what is certain.\n"
    "No antimessage passes between workers. All meet at the earliest message that is held.");

}  // namespace
}  // namespace rubato::protocols
