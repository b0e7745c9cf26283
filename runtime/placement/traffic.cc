#include "runtime/placement/traffic.h"

#include <algorithm>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "runtime/kernel/executor.h"
#include "transport/virtual_network.h"

namespace rubato::internal {
namespace {

constexpr size_t kProfiledEventsPerObject = 16;
constexpr size_t kLeastProfiledEvents = 50'000;

struct TrafficProbe final : Probe {
  void Ran(std::span<const Message> bundle, std::span<const Message> /*sent*/) override {
    const size_t to = Index(bundle.front().receiver());
    if (to >= work.size()) return;
    work[to] += 1 + std::ssize(bundle);
    for (const Message& message : bundle) {
      const size_t from = Index(message.sender());
      if (from != to && from < work.size()) ++flows[{from, to}];
    }
  }

  std::vector<int64_t> work;
  absl::flat_hash_map<std::pair<uint32_t, uint32_t>, int64_t> flows;
};

}  // namespace

Traffic DeclaredTraffic(const Blueprint& blueprint) {
  Traffic traffic{std::vector<int64_t>(blueprint.object_count(), 1), {}};
  for (const Links::Link& link : blueprint.links.all())
    traffic.flows.push_back({link.from, link.to, 1});
  return traffic;
}

Traffic ProfileTraffic(Blueprint& blueprint, const KernelSettings& settings) {
  const size_t objects = blueprint.object_count();
  const Directory directory(blueprint, settings, std::vector<WorkerId>(objects), 1);
  VirtualNetwork clock(1, {}, std::nullopt);
  Executor executor(WorkerAt(0), blueprint, directory, settings, clock.endpoint(WorkerAt(0)));
  TrafficProbe probe;
  probe.work.assign(objects, 1);
  executor.Watch(probe);
  executor.Start();
  executor.Run(kNeverKey, kNeverKey,
               std::max(kLeastProfiledEvents, kProfiledEventsPerObject * objects));

  // A link that was silent so far may yet carry something.
  Traffic traffic = DeclaredTraffic(blueprint);
  traffic.work = std::move(probe.work);
  for (const auto& [ends, count] : probe.flows)
    traffic.flows.push_back({ends.first, ends.second, 4 * count});
  return traffic;
}

}  // namespace rubato::internal
