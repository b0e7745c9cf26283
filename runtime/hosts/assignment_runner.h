#ifndef RUBATO_RUNTIME_HOSTS_ASSIGNMENT_RUNNER_H_
#define RUBATO_RUNTIME_HOSTS_ASSIGNMENT_RUNNER_H_

#include <atomic>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "transport/curve.h"

namespace rubato::internal {

// Does what the coordinator has asked of this process: it builds the model, opens its
// socket, and runs its workers until it is abandoned. It has a thread of its own, so the process
// goes on answering the coordinator meanwhile.
class AssignmentRunner {
 public:
  struct Terms {
    uint64_t run;
    size_t process;
    Interface interface;
    std::chrono::milliseconds timeout;
  };
  struct Progress {
    bool ready = false;
    std::string address;
    std::vector<uint64_t> trial;
    bool started = false;
    std::string failure;
    std::optional<size_t> silent_process;
  };

  // It first ends `previous`, which takes as long as the events that its workers are in.
  AssignmentRunner(SecureContext& context, Terms terms, std::string assignment,
                   std::unique_ptr<AssignmentRunner> previous);
  ~AssignmentRunner();

  Progress progress();
  // Gives it the addresses of all processes.
  void Start(std::vector<std::string> addresses);
  void Abandon() { abandoned_ = true; }

 private:
  void CarryOut(std::string bytes);
  std::vector<std::string> AwaitAddresses(std::string own);

  SecureContext& context_;
  const Terms terms_;
  std::atomic<bool> abandoned_ = false;
  std::mutex mutex_;
  Progress progress_;
  std::vector<std::string> addresses_;
  std::thread thread_;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_HOSTS_ASSIGNMENT_RUNNER_H_
