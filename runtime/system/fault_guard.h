#ifndef RUBATO_RUNTIME_SYSTEM_FAULT_GUARD_H_
#define RUBATO_RUNTIME_SYSTEM_FAULT_GUARD_H_

#include <atomic>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "absl/functional/function_ref.h"

namespace rubato::internal {

// Catches the faults of a model's code on the thread that made it: a signal such as a division by
// zero raises, a failed assert, a stack overflow, or a handler that runs on and on. While any guard
// exists the process handles those signals, and passes on the ones that are not a model's.
class FaultGuard {
 public:
  // Whether runs have a guard unless a flag says otherwise. Only rubato::Main sets it.
  static inline bool by_default = false;

  FaultGuard();
  ~FaultGuard();

  // How long this thread's longest handler took, of those that were not given up. It is in periods
  // of the guard's timer.
  static int LongestHandler();

  struct State;

 private:
  std::unique_ptr<State> state_;  // Null if the thread had a guard already.
};

struct Fault {
  std::string cause;
  bool in_handler = false;
  int periods = 0;  // If not 0, the handler was given up after running for this long.
};

// The event that the code in Contain is running. Signal handlers call these.
class Suspect {
 public:
  virtual bool IsSpeculative() const = 0;
  virtual uint64_t object() const = 0;
  virtual double time() const = 0;

 protected:
  ~Suspect() = default;
};

// Runs `code`. If this thread has a guard and the code faults, it returns at once, and what the
// code had on its stack is leaked. A handler that runs on is given up only if it is speculative.
std::optional<Fault> Contain(absl::FunctionRef<void()> code, const Suspect* suspect = nullptr);

// What this thread's signal handlers know of the code that they interrupt.
struct Whereabouts {
  enum Place : int { kRuntime, kHandler, kHandlerSeenBefore };

  volatile Place place;
  volatile int shields;
  volatile bool shield_was_hit;
};
extern constinit thread_local Whereabouts whereabouts;

// Marks a scope in which a handler runs.
struct InHandler {
  InHandler() { whereabouts.place = Whereabouts::kHandler; }
  ~InHandler() { whereabouts.place = Whereabouts::kRuntime; }
};

// Marks a scope in which a handler may not be given up, since it changes what outlives the event.
class Shield {
 public:
  Shield() { Raise(); }
  ~Shield() { Lower(); }

  static void Raise() {
    whereabouts.shields = whereabouts.shields + 1;
    std::atomic_signal_fence(std::memory_order_seq_cst);
  }
  static void Lower() {
    std::atomic_signal_fence(std::memory_order_seq_cst);
    whereabouts.shields = whereabouts.shields - 1;
    if (whereabouts.shield_was_hit) [[unlikely]] {
      CatchUp();
    }
  }

 private:
  static void CatchUp();
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_SYSTEM_FAULT_GUARD_H_
