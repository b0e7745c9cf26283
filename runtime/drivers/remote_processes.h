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
  // Returns the layout of those that are there now, after this process. Unless `objects_move`, none
  // may join or leave in the midst of a run.
  virtual Layout Gather(const Job& job, bool objects_move, Observer& observer) = 0;
  // In place of Run. The first leaves them idle. The second sends away those that have just joined,
  // and returns whether there were any.
  virtual void Release() = 0;
  virtual bool RefuseNewcomers(const std::string& reason) = 0;

  // The driver, for the layout that was gathered last. `from` says which job and which cut. The
  // launch needs a checkpointer, which has the cut to go on from if this throws HostsChange.
  virtual void Run(const Launch& launch, const Checkpoint& from) = 0;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_DRIVERS_REMOTE_PROCESSES_H_
