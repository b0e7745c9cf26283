#include "runtime/placement/traffic.h"

#include <algorithm>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "runtime/kernel/events/rehearsal.h"

namespace rubato::internal {
namespace {

constexpr size_t kProfiledEventsPerObject = 16;
constexpr size_t kLeastProfiledEvents = 50'000;

struct TrafficProbe final : Probe {
  void Running(const Event& event) override {
    const size_t to = Index(event.object());
    if (to >= work.size()) return;
    work[to] += 1 + std::ssize(event.bundle);
    for (const Message& message : event.bundle) {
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

Traffic ProfileTraffic(Blueprint& blueprint) {
  const size_t objects = blueprint.object_count();
  Rehearsal rehearsal(blueprint);
  TrafficProbe probe;
  probe.work.assign(objects, 1);
  rehearsal.shard().probes.push_back(&probe);
  rehearsal.Start();
  rehearsal.Advance(std::max(kLeastProfiledEvents, kProfiledEventsPerObject * objects));
  // A link that was silent so far may yet carry something.
  Traffic traffic = DeclaredTraffic(blueprint);
  traffic.work = std::move(probe.work);
  for (const auto& [ends, count] : probe.flows)
    traffic.flows.push_back({ends.first, ends.second, 4 * count});
  return traffic;
}

}  // namespace rubato::internal
