#ifndef RUBATO_RUNTIME_HOSTS_AGENT_H_
#define RUBATO_RUNTIME_HOSTS_AGENT_H_

#include <chrono>
#include <cstdint>
#include <functional>
#include <string>

#include "absl/status/status.h"
#include "runtime/hosts/launcher.h"

namespace rubato::internal {

// How a process presents itself to the coordinator.
struct Applicant {
  static constexpr uint32_t kAsCoordinator = 0;  // For `threads`: the run's --threads.

  std::string name;
  uint32_t seat = ~uint32_t{0};
  uint32_t threads = 1;
  double speed = 1;
};

// Joins a run, and does as the coordinator says until it is dismissed, refused or left alone. It
// gives the coordinator `wait` to answer first. Once `wants_out` says so, it hands its objects
// back. At last it calls `exit`, which must end the process, for a worker may be deep in an event.
// Throws InputError for a bad address.
[[noreturn]] void JoinRun(const Invitation& invitation, const Applicant& applicant,
                          std::chrono::nanoseconds wait, const std::function<bool()>& wants_out,
                          const std::function<void(const absl::Status&)>& exit);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_HOSTS_AGENT_H_
