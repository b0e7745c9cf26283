#ifndef RUBATO_RUNTIME_TUNING_METER_H_
#define RUBATO_RUNTIME_TUNING_METER_H_

#include <chrono>
#include <optional>

#include "runtime/kernel/worker/worker_machine.h"
#include "runtime/tuning/notes.h"
#include "runtime/tuning/plans.h"
#include "runtime/tuning/profiler.h"

namespace rubato::internal {

// Answers the planner's polls of one worker. Between two, it costs nothing unless it was asked for
// a profile.
class Meter {
 public:
  Meter(Plans& plans, const Endpoint& clock) : plans_(plans), clock_(clock) {}

  // Starts afresh, on the machine of a new plan, or on null for a worker that has no part in it.
  void Watch(WorkerMachine* machine);

  // It tests the worker's speed at once, and has the answer at the next call of Step, when a
  // simulated clock has moved.
  void Ask(const Poll& poll);

  // Call it at the start of each step.
  std::optional<Gauge> Step() {
    if (profiler_) ChargeProfiler();
    return poll_ ? std::optional(Read()) : std::nullopt;
  }

  // For the virtual cluster to charge.
  std::chrono::nanoseconds spent() const { return spent_; }

 private:
  struct Reading {
    std::chrono::nanoseconds clock{};
    std::chrono::nanoseconds running{};
    std::chrono::nanoseconds off_core{};
    Counters counters;
    Ticks committed;
  };

  Reading Now() const;
  Gauge Read();
  void ChargeProfiler();
  void Detach();

  Plans& plans_;
  const Endpoint& clock_;
  WorkerMachine* machine_ = nullptr;
  Reading last_;
  std::optional<Poll> poll_;
  std::chrono::nanoseconds asked_at_{};
  double speed_ = 1;
  std::optional<Profiler> profiler_;
  int64_t most_events_ = 0;
  int64_t charged_events_ = 0;
  std::chrono::nanoseconds spent_{};
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_TUNING_METER_H_
