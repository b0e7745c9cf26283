#include "tools/analysis/critical_path.h"

#include <algorithm>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "runtime/kernel/events/rehearsal.h"

namespace rubato::internal {
namespace {

using Seconds = std::chrono::duration<double>;

constexpr size_t kEventsPerCheckIn = 4096;

struct PathProbe final : Probe {
  PathProbe(const EventContext& watched, Seconds cost)
      : context(watched), event_cost(cost), computed(watched.computed()) {}

  void Ran(const Event& event, std::span<const Message> sent, std::string& /*effects*/) override {
    const Seconds cost = event_cost + (context.computed() - computed);
    computed = context.computed();
    Seconds& finish = finished[event.object()];
    if (const auto node =
            arrivals.extract({event.bundle.front().tick, event.bundle.front().target})) {
      finish = std::max(finish, node.mapped());
    }
    finish += cost;
    work += cost;
    longest = std::max(longest, finish);
    for (const Message& message : sent) {
      Seconds& arrival = arrivals[{message.tick, message.target}];
      arrival = std::max(arrival, finish);
    }
  }

  const EventContext& context;
  Seconds event_cost;
  std::chrono::nanoseconds computed;
  Seconds work{};
  Seconds longest{};
  // When, with a processor for each object, its last event would end, and a bundle be complete.
  absl::flat_hash_map<ObjectId, Seconds> finished;
  absl::flat_hash_map<std::pair<uint64_t, uint64_t>, Seconds> arrivals;
};

}  // namespace

std::optional<double> CriticalPathBound(Simulation& simulation, Seconds event, Observer& observer) {
  const std::unique_ptr<Blueprint> blueprint = simulation.Build();
  Rehearsal rehearsal(*blueprint);
  rehearsal.Start();
  PathProbe probe(rehearsal.shard().context, event);
  rehearsal.shard().probes.push_back(&probe);
  while (rehearsal.Advance(kEventsPerCheckIn)) {
    if (!observer.Continue({})) return std::nullopt;
  }
  return probe.longest > Seconds() ? probe.work / probe.longest : 1;
}

}  // namespace rubato::internal
