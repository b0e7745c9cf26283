#ifndef RUBATO_RUNTIME_KERNEL_GOVERNORS_MEMORY_CAP_H_
#define RUBATO_RUNTIME_KERNEL_GOVERNORS_MEMORY_CAP_H_

#include <atomic>
#include <cstddef>
#include <cstdint>

#include "runtime/gvt/signals.h"
#include "runtime/kernel/speculation/history.h"
#include "runtime/strategy/strategy.h"

namespace rubato::internal {

// Keeps the events and history of a process under --memory, whatever the protocol. As they near
// the cap, each of its workers:
//
//   past 1/2   asks for GVT all the time, to commit early;
//   past 3/4   speculates only a little way beyond GVT;
//   past 7/8   tells all workers through GVT. They then run only what is safe, and if that does
//              not help, take back their speculative messages (cancelback);
//   past all   has them run only the instant of GVT, as a sequential run would. If that is still
//              too much, the model cannot fit, and the run fails.
class MemoryCap {
 public:
  // `process_bytes` is shared by the workers of the process.
  MemoryCap(size_t cap, std::atomic<int64_t>& process_bytes)
      : cap_(static_cast<int64_t>(cap)), process_bytes_(process_bytes) {}

  // Call it once a step, with what the worker holds and what it has just sent away.
  void Update(size_t held, size_t sent);

  bool WantsGvt() const { return used_ > cap_ / 2 || in_transit_ > cap_ / 16 || Throttled(); }

  // Whether the worker now waits for GVT, and not for its strategy.
  bool Throttled() const { return Flags() != 0 || run_flags_ != 0 || Flooding(); }

  // For this worker's report. No event from `revocable` on is beyond undoing.
  int64_t FlagsFor(const Gvt& gvt, Instant revocable) const {
    return Flags() | (revocable > gvt.time.Next() ? kRanAhead : 0);
  }

  // Takes the flags of a finished round, and returns whether to cancel back. Throws if the model
  // cannot fit.
  bool EndRound(const Gvt& gvt, int64_t flags, const TimeScale& scale);

  Bounds Restrict(Bounds bounds, const Gvt& gvt, const History& history) const;

 private:
  int64_t Flags() const {
    return (used_ > cap_ - cap_ / 8 ? kMemoryTight : 0) | (used_ > cap_ ? kMemoryOver : 0);
  }
  // A receiver that is busy cannot count what waits for it, so the sender does.
  bool Flooding() const { return in_transit_ > cap_ / 8; }

  int64_t cap_;
  std::atomic<int64_t>& process_bytes_;
  int64_t published_ = 0;
  int64_t used_ = 0;
  int64_t in_transit_ = 0;  // Sent since the last round.
  int64_t run_flags_ = 0;
  uint64_t tight_rounds_ = 0;
  int hopeless_rounds_ = 0;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_GOVERNORS_MEMORY_CAP_H_
