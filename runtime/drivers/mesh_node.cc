#include "runtime/drivers/mesh_node.h"

#include <sys/resource.h>

#include <random>

namespace rubato::internal {
namespace {

// Each pair of workers may take three descriptors at each end.
void AllowManyDescriptors() {
  rlimit limit = {};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

}  // namespace

MeshNode::MeshNode(const Layout& layout, size_t process, SecureContext& context,
                   const std::string& host, uint64_t run)
    : layout_(layout),
      process_(process),
      network_(layout.FirstOf(process), layout.threads[process]) {
  AllowManyDescriptors();
  for (size_t i = 0; i < layout.threads[process]; ++i) {
    endpoints_.emplace_back(WorkerAt(Index(layout.FirstOf(process)) + i), network_, context, host,
                            run);
  }
}

std::vector<std::string> MeshNode::Addresses() const {
  std::vector<std::string> addresses;
  for (const MeshEndpoint& endpoint : endpoints_) addresses.push_back(endpoint.address());
  return addresses;
}

WorkerThreads& MeshNode::Start(const std::vector<std::string>& addresses, Plans& plans,
                               const Launch* launch) {
  std::vector<ThreadEndpoint*> endpoints;
  for (MeshEndpoint& endpoint : endpoints_) {
    endpoint.Join(addresses);
    endpoints.push_back(&endpoint);
  }
  return threads_.emplace(plans, layout_, process_, launch, network_, endpoints);
}

uint64_t UniqueNumber() {
  std::random_device device;
  return uint64_t{device()} << 32 | device() | 1;
}

}  // namespace rubato::internal
