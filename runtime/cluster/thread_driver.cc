#include <vector>

#include "runtime/cluster/crew.h"
#include "runtime/cluster/driver.h"
#include "transport/thread_network.h"

namespace rubato::internal {

void RunOnThreads(const Launch& launch) {
  ThreadNetwork network(WorkerAt(0), launch.layout.threads);
  std::vector<ThreadEndpoint*> endpoints;
  for (size_t i = 0; i < launch.layout.threads; ++i)
    endpoints.push_back(&network.port(WorkerAt(i)));
  Crew(launch, WorkerAt(0), network, endpoints).Supervise({}, [] {});
}

}  // namespace rubato::internal
