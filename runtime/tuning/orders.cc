#include "runtime/tuning/orders.h"

#include <algorithm>
#include <limits>
#include <set>
#include <utility>

namespace rubato::internal {

Arrangement ArrangementOf(const Units& units, std::span<const WorkerId> owners, size_t workers,
                          bool all) {
  std::vector<bool> needed(workers, all);
  needed[0] = true;
  for (const WorkerId owner : owners) needed[Index(owner)] = true;
  Arrangement arrangement;
  std::vector<WorkerId> numbers(workers);
  for (size_t i = 0; i < workers; ++i) {
    numbers[i] = WorkerAt(arrangement.workers.size());
    if (needed[i]) arrangement.workers.push_back(WorkerAt(i));
  }
  std::vector<WorkerId> of_units(owners.size());
  std::ranges::transform(owners, of_units.begin(),
                         [&](WorkerId owner) { return numbers[Index(owner)]; });
  arrangement.created_owners = units.OwnersOfCreated(of_units);
  arrangement.owners = units.OwnersOfObjects(std::move(of_units));
  return arrangement;
}

Arrangement ArrangementOf(const Order& order) {
  Arrangement arrangement{order.workers, {}, order.created_owners};
  for (const auto& [count, owner] : order.owners) {
    arrangement.owners.insert(arrangement.owners.end(), count, WorkerAt(owner));
  }
  return arrangement;
}

std::vector<WorkerId> OwnersOf(const Units& units, const PlacedPlan& plan) {
  std::vector<WorkerId> owners(units.count());
  const Blueprint& blueprint = plan.plan.blueprint;
  // Any so many ids past those of Build have every remainder.
  const size_t ids = blueprint.object_count() + (blueprint.schema.creates() ? Units::kCreated : 0);
  for (size_t i = 0; i < ids; ++i) {
    owners[units.Of(ObjectAt(i))] = plan.workers[Index(plan.directory.OwnerOf(ObjectAt(i)))];
  }
  return owners;
}

Orders::Orders(uint32_t number, const PlacedPlan& last, const PlacedPlan& next) {
  const std::span<const WorkerId> created = next.directory.created_owners();
  Order common{number, next.workers, {}, {created.begin(), created.end()}, {}, 0};
  std::set<std::pair<WorkerId, WorkerId>> routes;
  for (const WorkerId worker : last.workers) routes.emplace(worker, WorkerAt(0));

  const Blueprint& blueprint = next.plan.blueprint;
  const size_t objects = blueprint.object_count();
  std::pair<WorkerId, WorkerId> latest;
  for (size_t i = 0; i < objects + (blueprint.schema.creates() ? Units::kCreated : 0); ++i) {
    const WorkerId owner = next.directory.OwnerOf(ObjectAt(i));
    const std::pair route(last.workers[Index(last.directory.OwnerOf(ObjectAt(i)))],
                          next.workers[Index(owner)]);
    if (std::exchange(latest, route) != route) routes.insert(route);
    if (i >= objects) continue;
    if (route.first != route.second) ++moved_objects;
    if (common.owners.empty() || common.owners.back().second != Index(owner) ||
        common.owners.back().first == std::numeric_limits<uint16_t>::max()) {
      common.owners.emplace_back(0, Index(owner));
    }
    ++common.owners.back().first;
  }

  for (const PlacedPlan* plan : {&last, &next}) {
    for (const WorkerId worker : plan->workers) by_worker.try_emplace(worker, common);
  }
  for (const auto& [from, to] : routes) {
    if (from == to) continue;
    by_worker[from].receivers.push_back(to);
    ++by_worker[to].senders;
  }
}

}  // namespace rubato::internal
