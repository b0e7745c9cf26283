#include "runtime/placement/placement.h"

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "runtime/input/parameters.h"
#include "runtime/placement/partition.h"
#include "runtime/placement/placement_file.h"
#include "runtime/random/random.h"
#include "runtime/strategy/topology_builder.h"

namespace rubato::internal {
namespace {

// What placement deals out: the model's groups, and then each object that is in none.
class Units {
 public:
  explicit Units(const Blueprint& blueprint) : count_(blueprint.object_count()) {
    if (blueprint.groups.empty()) return;
    std::vector<uint32_t> groups = blueprint.groups;
    std::erase(groups, 0);
    std::ranges::sort(groups);
    groups.erase(std::unique(groups.begin(), groups.end()), groups.end());
    count_ = groups.size();
    unit_of_ = blueprint.groups;
    unit_of_.resize(blueprint.object_count());
    for (uint32_t& unit : unit_of_) {
      unit = unit == 0 ? count_++ : std::ranges::lower_bound(groups, unit) - groups.begin();
    }
  }

  size_t count() const { return count_; }

  Traffic Between(Traffic traffic) const {
    if (unit_of_.empty()) return traffic;
    std::vector<int64_t> work(count_);
    for (size_t i = 0; i < unit_of_.size(); ++i) work[unit_of_[i]] += traffic.work[i];
    for (Traffic::Flow& flow : traffic.flows)
      flow = {unit_of_[flow.from], unit_of_[flow.to], flow.amount};
    return {std::move(work), std::move(traffic.flows)};
  }

  std::vector<WorkerId> OwnersOfObjects(std::vector<WorkerId> of_units) const {
    if (unit_of_.empty()) return of_units;
    std::vector<WorkerId> owners(unit_of_.size());
    for (size_t i = 0; i < owners.size(); ++i) owners[i] = of_units[unit_of_[i]];
    return owners;
  }

 private:
  size_t count_;
  std::vector<uint32_t> unit_of_;  // Empty if each object is its own.
};

std::vector<WorkerId> Deal(const std::string& placement, size_t units,
                           std::span<const double> weights, uint64_t seed) {
  std::vector<WorkerId> owners;
  owners.reserve(units);
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  if (placement == "round-robin") {
    // In each lap, a worker earns its weight, and the heaviest just enough for a unit.
    const double price = std::ranges::max(weights);
    std::vector<double> credits(weights.size());
    for (size_t worker = 0; owners.size() < units; worker = (worker + 1) % weights.size()) {
      if ((credits[worker] += weights[worker]) < price) continue;
      credits[worker] -= price;
      owners.push_back(WorkerAt(worker));
    }
    return owners;
  }
  double dealt = 0;
  for (size_t worker = 0; worker < weights.size(); ++worker) {
    dealt += weights[worker];
    const double end = std::ceil(dealt * static_cast<double>(units) / total);
    owners.resize(dealt == total ? units : std::min(units, static_cast<size_t>(end)),
                  WorkerAt(worker));
  }
  if (placement == "random") Random(~seed).Shuffle(owners);
  return owners;
}

}  // namespace

std::vector<std::string> PlacementMethods() {
  return {"block", "round-robin", "random", "graph", "profile"};
}

bool IsMethod(const std::string& placement) {
  return std::ranges::count(PlacementMethods(), placement) != 0;
}

std::vector<WorkerId> Place(const std::string& placement, const Blueprint& blueprint,
                            std::span<const double> weights,
                            const std::function<Traffic()>& profile) {
  const size_t workers = weights.size();
  const bool is_file = !IsMethod(placement);
  if (is_file && access(placement.c_str(), F_OK) != 0) {
    throw InputError("--placement: ", Quoted(placement), " is neither a file nor a method",
                     Suggest(placement, PlacementMethods()));
  }
  if (workers == 1) return std::vector<WorkerId>(blueprint.object_count());
  if (is_file) return ReadPlacement(ReadTextFile(placement), blueprint, workers);
  const Units units(blueprint);
  if ((placement != "graph" && placement != "profile") || !SuitsMetis(units.count(), weights)) {
    return units.OwnersOfObjects(Deal(placement, units.count(), weights, blueprint.seed));
  }
  const bool by_links = placement == "graph" && !blueprint.links.all().empty();
  return units.OwnersOfObjects(
      Partition(units.Between(by_links ? DeclaredTraffic(blueprint) : profile()), weights));
}

Topology TopologyOf(const Blueprint& blueprint, const Directory& directory, bool migrates) {
  TopologyBuilder topology(directory.workers());
  if (migrates) {
    for (size_t i = 0; i < directory.workers(); ++i) topology.JoinClique(WorkerAt(i), Ticks{});
    return std::move(topology).Build();
  }
  if (const std::optional<Ticks> lookahead = blueprint.links.general()) {
    for (size_t i = 0; i < directory.workers(); ++i) {
      if (blueprint.schema.creates() || !directory.share(WorkerAt(i)).objects.empty()) {
        topology.JoinClique(WorkerAt(i), *lookahead);
      }
    }
  }
  for (const Links::Link& link : blueprint.links.all()) {
    topology.Connect(directory.OwnerOf(ObjectAt(link.from)), directory.OwnerOf(ObjectAt(link.to)),
                     link.lookahead);
  }
  return std::move(topology).Build();
}

}  // namespace rubato::internal
