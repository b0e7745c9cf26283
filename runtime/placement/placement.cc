#include "runtime/placement/placement.h"

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "runtime/input/parameters.h"
#include "runtime/placement/partition.h"
#include "runtime/placement/placement_file.h"
#include "runtime/placement/units.h"
#include "runtime/random/random.h"
#include "runtime/strategy/topology_builder.h"

namespace rubato::internal {
namespace {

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

std::vector<WorkerId> PartitionIfSuited(Traffic traffic, std::span<const double> weights) {
  const size_t units = traffic.work.size();
  return SuitsMetis(units, weights) ? Partition(std::move(traffic), weights)
                                    : Deal("block", units, weights, 0);
}

// First among the hosts, so that the least traffic crosses between those, and then within each.
std::vector<WorkerId> PartitionByHosts(Traffic traffic, std::span<const double> weights,
                                       const HostMap& hosts) {
  if (!hosts.grouped()) return Partition(std::move(traffic), weights);
  std::vector<WorkerId> owners = PartitionIfSuited(traffic, hosts.Totals(weights));
  std::vector<Traffic> inner(hosts.count());
  std::vector<uint32_t> places;  // Of each unit on its host.
  for (size_t unit = 0; unit < owners.size(); ++unit) {
    std::vector<int64_t>& work = inner[Index(owners[unit])].work;
    places.push_back(work.size());
    work.push_back(traffic.work[unit]);
  }
  for (const Traffic::Flow& flow : traffic.flows) {
    if (owners[flow.from] != owners[flow.to]) continue;
    inner[Index(owners[flow.from])].flows.push_back(
        {places[flow.from], places[flow.to], flow.amount});
  }
  std::vector<std::vector<WorkerId>> threads(hosts.count());
  for (size_t host = 0; host < hosts.count(); ++host) {
    if (!inner[host].work.empty())
      threads[host] = PartitionIfSuited(std::move(inner[host]), hosts.PartOf(weights, host));
  }
  for (size_t unit = 0; unit < owners.size(); ++unit) {
    const size_t host = Index(owners[unit]);
    owners[unit] = WorkerAt(Index(hosts.FirstOf(host)) + Index(threads[host][places[unit]]));
  }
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
                            std::span<const double> weights, const HostMap& hosts,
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
  return units.OwnersOfObjects(PartitionByHosts(
      units.Between(by_links ? DeclaredTraffic(blueprint) : profile()), weights, hosts));
}

Topology TopologyOf(const Blueprint& blueprint, const Directory& directory, const HostMap& hosts,
                    bool migrates) {
  TopologyBuilder topology(directory.workers());
  for (size_t i = 0; i < directory.workers(); ++i)
    topology.PutOnHost(WorkerAt(i), hosts.Of(WorkerAt(i)));
  if (migrates) {
    for (size_t i = 0; i < directory.workers(); ++i) topology.JoinClique(WorkerAt(i), Ticks{});
    return std::move(topology).Build();
  }
  if (const std::optional<Ticks> lookahead = blueprint.links.general()) {
    for (size_t i = 0; i < directory.workers(); ++i) {
      if (!directory.share(WorkerAt(i)).objects.empty())
        topology.JoinClique(WorkerAt(i), *lookahead);
    }
    for (const WorkerId owner : directory.created_owners()) {
      if (blueprint.schema.creates()) topology.JoinClique(owner, *lookahead);
    }
  }
  for (const Links::Link& link : blueprint.links.all()) {
    topology.Connect(directory.OwnerOf(ObjectAt(link.from)), directory.OwnerOf(ObjectAt(link.to)),
                     link.lookahead);
  }
  return std::move(topology).Build();
}

}  // namespace rubato::internal
