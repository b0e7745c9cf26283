#ifndef RUBATO_RUNTIME_DRIVERS_COSTS_H_
#define RUBATO_RUNTIME_DRIVERS_COSTS_H_

#include <chrono>
#include <optional>
#include <string>

#include "runtime/input/parameters.h"
#include "transport/virtual_network.h"

namespace rubato::internal {

// How long a worker runs events between two batches: if it has near workers, and if it has only far
// ones.
inline constexpr std::chrono::microseconds kThreadQuantum{10};
inline constexpr std::chrono::microseconds kMeshQuantum{100};

// What the virtual cluster charges a worker's clock, beside Context::Compute.
struct Costs {
  std::chrono::nanoseconds event{50};
  std::chrono::nanoseconds saved_state{15};
  std::chrono::nanoseconds undone_event{50};
  std::chrono::nanoseconds message{5};  // At each end, between workers.
  // To save or restore a state that is not small and flat, and to pack or unpack an object that
  // moves.
  double nanoseconds_per_copied_byte = 0.1;
  NetworkCosts network;  // Between hosts.
  NetworkCosts near;     // Between the threads of one.
  // In place of what it would charge for events and states, each step is charged the time that it
  // really takes here.
  bool measured = false;
  bool interrupts = false;  // A message that dooms the running event ends it at once.
};

// The flags that state costs.
struct CostFlags {
  void Declare(Parameters& flags);
  // Replaces those that were stated. Throws InputError.
  Costs Over(Costs costs) const;
  bool any() const {
    return event || saved_state || undone_event || message || batch || latency || bandwidth ||
           copy_rate || near_batch || near_latency || interrupts;
  }

  std::optional<std::string> event;
  std::optional<std::string> saved_state;
  std::optional<std::string> undone_event;
  std::optional<std::string> message;
  std::optional<std::string> batch;
  std::optional<std::string> latency;
  std::optional<double> bandwidth;
  std::optional<double> copy_rate;
  std::optional<std::string> near_batch;
  std::optional<std::string> near_latency;
  bool interrupts = false;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_DRIVERS_COSTS_H_
