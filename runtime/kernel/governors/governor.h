#ifndef RUBATO_RUNTIME_KERNEL_GOVERNORS_GOVERNOR_H_
#define RUBATO_RUNTIME_KERNEL_GOVERNORS_GOVERNOR_H_

#include <chrono>
#include <cstdint>
#include <limits>

#include "runtime/gvt/gvt_tree.h"
#include "runtime/gvt/signals.h"
#include "runtime/strategy/worker.h"
#include "transport/control.h"

namespace rubato::internal {

// How a governor narrows what a worker's strategy allows. The default allows everything.
struct Constraint {
  Instant limit = Instant::Never();              // No event from here on may run.
  Instant speculation_limit = Instant::Never();  // From here on, only safe events may.
  Instant safe_limit = Instant::Never();  // From here on, no event is safe. It is always firm.
  int64_t room = std::numeric_limits<int32_t>::max();  // The bytes that the next batch may take.
  // A strategy may hold up a round that is wanted, but not one that is needed. One is also needed
  // whenever the limits keep the worker from an event that its strategy allows.
  enum class Round { kNone, kWanted, kNeeded } round = Round::kNone;
  bool silences = false;  // The strategy may not send, and so is not consulted, until a round ends.
  // Whether its limits stand even if the run can then make no progress.
  bool firm = false;
};

// What a round of GVT has found. Every worker hears of every round.
struct RoundResult {
  bool Has(RoundFlag flag) const { return (flags & flag) != 0; }

  Gvt gvt;
  uint32_t flags = 0;
  int64_t lead_bytes = 0;  // Of all workers; see LeadBound.
};

// One worker's part in a mechanism that works under every protocol, by holding the worker back. It
// agrees with its peers on other workers through the flags of GVT, or through its own controls.
class Governor {
 public:
  virtual ~Governor() = default;

  // Called once a step, before the batch.
  virtual Constraint Constrain() = 0;
  // Called once a step, after the batch and its commit. `start` is when the step began. Returns
  // whether it has more to do without waiting for a message.
  virtual bool EndStep(std::chrono::nanoseconds /*start*/) { return false; }

  // Adds to the worker's report. Of the calls in one round, only the last counts. `quiet` says that
  // the worker has sent no message since the round reached it.
  virtual void AddTo(GvtTree::Sample& /*report*/, bool /*quiet*/) {}
  // Called before the worker reports in the next round, so the governor may undo events.
  virtual void EndRound(const RoundResult& /*round*/) {}

  // Returns whether the control is one of its own.
  virtual bool Receive(WorkerId /*from*/, const Control& /*control*/) { return false; }
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_GOVERNORS_GOVERNOR_H_
