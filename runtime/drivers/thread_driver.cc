#include <vector>

#include "runtime/drivers/launch.h"
#include "runtime/drivers/worker_threads.h"
#include "runtime/system/machine.h"
#include "transport/thread_network.h"

namespace rubato::internal {

void RunOnThreads(const Launch& launch) {
  if (launch.layout.workers() > 1)
    ReserveDescriptors(launch.layout.workers(), Text(launch.layout.workers(), " threads"));
  ThreadNetwork network(WorkerAt(0), launch.layout.workers());
  std::vector<ThreadEndpoint*> endpoints;
  for (size_t i = 0; i < launch.layout.workers(); ++i)
    endpoints.push_back(&network.port(WorkerAt(i)));
  WorkerThreads(launch.plans, launch.layout, 0, &launch, network, endpoints).Supervise({}, [] {});
}

}  // namespace rubato::internal
