#include "runtime/drivers/mesh_node.h"

#include <random>

#include "runtime/system/machine.h"

namespace rubato::internal {

// ZeroMQ ignores an `accept` that fails, so a run that lacked a descriptor would hang.
void MeshNode::Reserve(const Layout& layout, size_t process, size_t more) {
  // Each worker has one to be woken by, and every 16 a thread of ZeroMQ's with two.
  const size_t threads = layout.threads[process];
  ReserveDescriptors(threads + threads / 8 + layout.processes() + more,
                     Text(layout.processes(), " processes, with ", threads,
                          threads == 1 ? " thread" : " threads", " in this one,"));
}

MeshNode::MeshNode(const Layout& layout, size_t process, SecureContext& context,
                   const Interface& interface, uint64_t run)
    : layout_(layout),
      process_(process),
      mesh_(layout.hosts(), process, context, interface, run, HasOwnCores(layout, process)) {}

WorkerThreads& MeshNode::Start(const std::vector<std::string>& addresses, Plans& plans,
                               const Launch* launch) {
  mesh_.Join(addresses);
  std::vector<ThreadEndpoint*> endpoints;
  const size_t first = Index(layout_.hosts().FirstOf(process_));
  for (size_t i = 0; i < layout_.threads[process_]; ++i)
    endpoints.push_back(&mesh_.endpoint(WorkerAt(first + i)));
  return threads_.emplace(plans, layout_, process_, launch, mesh_.local(), endpoints);
}

uint64_t UniqueNumber() {
  std::random_device device;
  return uint64_t{device()} << 32 | device() | 1;
}

}  // namespace rubato::internal
