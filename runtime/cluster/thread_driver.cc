#include <vector>

#include "runtime/cluster/crew.h"
#include "runtime/cluster/launch.h"
#include "transport/thread_network.h"

namespace rubato::internal {

void RunOnThreads(const Launch& launch) {
  ThreadNetwork network(WorkerAt(0), launch.layout.workers());
  std::vector<ThreadEndpoint*> endpoints;
  for (size_t i = 0; i < launch.layout.workers(); ++i)
    endpoints.push_back(&network.port(WorkerAt(i)));
  Crew(launch.plan, launch.layout, 0, &launch, network, endpoints).Supervise({}, [] {});
}

}  // namespace rubato::internal
