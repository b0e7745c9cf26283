#ifndef RUBATO_TOOLS_EXPERIMENT_RUNNER_H_
#define RUBATO_TOOLS_EXPERIMENT_RUNNER_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <utility>
#include <vector>

#include "runtime/errands/errand.h"
#include "runtime/hosts/coordinator.h"

namespace rubato::internal {

// Gets an experiment's errands done.
class Runner {
 public:
  using Done = std::vector<std::pair<uint64_t, Receipt>>;

  virtual ~Runner() = default;

  // How many it can do at once, and whether it could begin another now.
  virtual size_t width() = 0;
  virtual bool HasRoom() = 0;
  virtual void Start(uint64_t id, Errand errand) = 0;
  // Waits a moment, and returns those that have ended.
  virtual Done Await() = 0;
};

// One at a time, by `perform`.
std::unique_ptr<Runner> InTurn(std::function<Receipt(uint64_t id, const Errand&)> perform);

// Up to `jobs` at once, on this machine.
std::unique_ptr<Runner> SideBySide(Brief brief, size_t jobs, Observer& observer);

// One in each slot of the hosts, and no more than `jobs`. Each host must first build `audition`.
// Those of a host that is lost are done again.
std::unique_ptr<Runner> OverHosts(Brief brief, size_t jobs, Coordinator& hosts, Job audition,
                                  Observer& observer);

}  // namespace rubato::internal

#endif  // RUBATO_TOOLS_EXPERIMENT_RUNNER_H_
