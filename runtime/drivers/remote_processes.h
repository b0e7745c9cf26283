#ifndef RUBATO_RUNTIME_DRIVERS_REMOTE_PROCESSES_H_
#define RUBATO_RUNTIME_DRIVERS_REMOTE_PROCESSES_H_

#include "runtime/checkpoint/checkpoint.h"
#include "runtime/drivers/launch.h"

namespace rubato::internal {

// The processes of a run that are not forks of the first, and so have to be told everything.
class RemoteProcesses {
 public:
  virtual ~RemoteProcesses() = default;
  // Waits until all have joined and shown that they can build the job, unless they did before.
  // Returns the layout of those that are left, after this process.
  virtual Layout Gather(const Job& job, Observer& observer) = 0;
  // The driver, for the layout that was gathered last. `from` says which job and which cut.
  virtual void Run(const Launch& launch, const Checkpoint& from) = 0;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_DRIVERS_REMOTE_PROCESSES_H_
