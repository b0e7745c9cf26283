#ifndef RUBATO_RUNTIME_KERNEL_OBJECTS_SETTINGS_H_
#define RUBATO_RUNTIME_KERNEL_OBJECTS_SETTINGS_H_

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>

namespace rubato::internal {

enum class Cancellation {
  kAggressive,  // A rollback cancels at once.
  kLazy,        // It cancels only what re-execution does not send again.
  kReevaluate,  // Also, it does not re-execute an event whose state and inputs are unchanged.
};

// The choices that compose with any protocol. None changes a result.
struct KernelSettings {
  std::optional<Cancellation> cancellation;  // The strategy decides if empty.
  std::optional<uint32_t> save_every;  // Events per saved state. Measurement decides if empty.
  bool strategy_saves = false;         // Or else the strategy does.
  bool risk_free = false;
  // Whether idle workers answer queries for a busy one. It is forced, whatever it costs, to test
  // it.
  enum class Sharing { kOff, kIfItPays, kForced } shares_queries = Sharing::kOff;
  bool balance = false;
  std::chrono::nanoseconds balance_period{};
  bool takes_cuts = false;  // For checkpoints, or to change the plan.
  bool may_go_on = false;   // Its checkpoints allow a later end, and one is taken at the end.
  bool takes_over = false;  // Its objects come from an earlier plan, and not from Build.
  bool traces = false;
  size_t memory = 0;  // The cap of a process, in bytes.
  // The bytes of messages that a worker's lead over GVT may leave behind, and likewise of output.
  int64_t allowance = 0;
  bool catches_faults = false;
  // How long a worker runs events between two looks at its network.
  std::chrono::nanoseconds quantum{};
  std::chrono::nanoseconds least_quantum{};  // That for a worker whose events are mostly undone.
  size_t fan_out = 4;                        // Of the tree of GVT, between hosts.
  bool dispatches = false;    // Batches may wait in the network until it is told to dispatch them.
  bool shares_cores = false;  // The machine has more workers than cores.
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_OBJECTS_SETTINGS_H_
