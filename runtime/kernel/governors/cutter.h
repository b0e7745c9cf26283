#ifndef RUBATO_RUNTIME_KERNEL_GOVERNORS_CUTTER_H_
#define RUBATO_RUNTIME_KERNEL_GOVERNORS_CUTTER_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "runtime/gvt/signals.h"
#include "runtime/kernel/events/executor.h"
#include "runtime/strategy/worker.h"
#include "transport/control.h"

namespace rubato::internal {

// One worker's part in taking a cut, under any protocol.
//
//   1. The first worker tells all to hold. Once a round of GVT has ended, so that no report binds
//      it, each undoes its speculation, and answers with the instant after its latest event. The
//      latest answer is the time of the cut.
//   2. All run up to that time. GVT stands in for a protocol that waits for a held worker.
//   3. A round of GVT finds that all have committed that far, and that nothing is in transit.
//   4. Each reports its objects and pending messages, and waits to be released.
class Cutter {
 public:
  static bool Handles(const Control& control) {
    return control.kind <= kCutHold && control.kind >= kCutRelease;
  }

  Cutter(WorkerId self, size_t workers, Executor& executor)
      : self_(self), workers_(workers), executor_(executor) {}

  // For the first worker.
  void Begin() { Announce({.kind = kCutHold}); }
  void Release() { Announce({.kind = kCutRelease}); }

  void Receive(const Control& control);
  // Events before `floor` may not be undone.
  void EndRound(const Gvt& gvt, int64_t flags, Instant floor);

  bool idle() const { return phase_ == Phase::kIdle; }
  bool WantsGvt() const { return phase_ == Phase::kAsked || phase_ == Phase::kApproaching; }
  // No event from here on may run.
  Instant limit() const { return idle() || phase_ == Phase::kAsked ? Instant::Never() : limit_; }
  // `quiet` says that the worker has sent no message in this epoch.
  int64_t FlagsFor(EventKey committed, bool quiet) const {
    return phase_ == Phase::kApproaching && committed >= KeyOf(limit_) && quiet ? 0 : kCutUnsettled;
  }

  bool reporting() const { return phase_ == Phase::kReporting; }
  // While reporting, gives each part of the snapshot, and then none.
  std::optional<std::string> NextPart();

 private:
  enum class Phase { kIdle, kAsked, kHeld, kApproaching, kReporting, kReported };

  void Announce(const Control& control);
  void Hold(Instant floor);

  WorkerId self_;
  size_t workers_;
  Executor& executor_;
  Phase phase_ = Phase::kIdle;
  bool run_is_over_ = false;
  Instant limit_;
  Instant latest_answer_;
  size_t answers_ = 0;
  std::vector<std::string> parts_;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_GOVERNORS_CUTTER_H_
