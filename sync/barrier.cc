// Synchronous lookahead windows, as in Nicol's YAWNS.
//
// Invariant: when all workers have finished a window and its messages have arrived, no message can
// be sent for earlier than any worker's next event plus its lookahead. The least of those ends the
// next window. With no lookahead, a window is one instant.
//
// A round of GVT that waits for each worker to finish is that barrier, and its horizon that end.

#include "rubato/strategy.h"

namespace rubato::protocols {
namespace {

class Barrier : public Strategy {
 public:
  explicit Barrier(Worker& worker) : worker_(worker) {}

  bool ReadyForGvt() override { return worker_.Earliest() >= worker_.gvt().horizon; }

  Bounds Advance() override {
    // The round cannot pass the first worker until it is ready, so no other need ask.
    if (Index(worker_.id()) == 0) worker_.RequestGvt();
    return {worker_.gvt().horizon, worker_.gvt().horizon};
  }

 private:
  Worker& worker_;
};

RUBATO_PROTOCOL(SimpleProtocol<Barrier>, "barrier",
                "All workers run one lookahead past the earliest event, then meet.\n"
                "It never rolls back. With zero lookahead they meet after every instant.");

}  // namespace
}  // namespace rubato::protocols
