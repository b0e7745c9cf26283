#include "runtime/tuning/first_plan.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "runtime/placement/divider.h"
#include "runtime/placement/placement.h"
#include "runtime/tuning/charges.h"
#include "runtime/tuning/orders.h"
#include "runtime/tuning/workload.h"

namespace rubato::internal {
namespace {

// A model is large if one short event for each object would keep a worker of each host busy for so
// many hops.
constexpr double kTypicalEvent = 50e-9;
constexpr double kHopsOfLargeModel = 16;
// So is one whose states would take so many seconds to move.
constexpr double kLongMove = 0.25;
// Links decide only if blocks would cut this share of them, and each worker gets so many units. In
// a graph that has more than the last figure, the search could outlast the run, so it is left until
// the run has shown that it pays.
constexpr double kManyCut = 0.05;
constexpr size_t kLeastUnitsEach = 16;
constexpr size_t kMostLinks = 1 << 18;

// The share of the traffic that is between parts.
double CutOf(const Graph& graph, const Divider::Parts& parts) {
  double all = 1e-9;
  double cut = 0;
  for (size_t vertex = 0; vertex < graph.size(); ++vertex) {
    for (const Graph::Edge& edge : graph.EdgesOf(vertex)) {
      all += edge.amount;
      cut += parts[vertex] != parts[edge.to] ? edge.amount : 0;
    }
  }
  return cut / all;
}

// Replaces the blocks in `owners`, if that cuts far fewer links.
bool DivideByLinks(const Blueprint& blueprint, std::span<const double> weights,
                   const HostMap& hosts, std::vector<WorkerId>& owners) {
  std::vector<WorkerId> workers;
  std::vector<double> shares;
  for (size_t i = 0; i < weights.size(); ++i) {
    if (weights[i] == 0) continue;
    workers.push_back(WorkerAt(i));
    shares.push_back(weights[i]);
  }
  const Units units(blueprint);
  const size_t links = blueprint.links.all().size();
  if (workers.size() == 1 || links == 0 || links > kMostLinks ||
      units.count() < kLeastUnitsEach * workers.size())
    return false;
  const Graph graph = Workload(blueprint, units).graph;
  Divider divider(graph, shares);
  const double cut_of_blocks = CutOf(graph, divider.InBlocks());
  if (cut_of_blocks < kManyCut) return false;
  const Divider::Parts parts = divider.ByEdges(hosts.Among(workers));
  if (CutOf(graph, parts) > cut_of_blocks / 2) return false;
  for (size_t i = 0; i < owners.size(); ++i) owners[i] = workers[parts[units.Of(ObjectAt(i))]];
  return true;
}

}  // namespace

bool CanReplan(const Blueprint& blueprint) {
  std::vector<char> is_used(blueprint.schema.objects.size());
  for (const uint16_t type : blueprint.types) is_used[type] = 1;
  for (size_t i = 0; i < is_used.size(); ++i) {
    const ObjectType& type = blueprint.schema.objects[i];
    // What a type that never speculates hides from the kernel is in one process.
    const bool moves = type.portable && !type.never_speculates && !type.has_unnamed_fields;
    if (!moves && (is_used[i] != 0 || i >= blueprint.schema.first_created)) return false;
  }
  return true;
}

double StoredBytes(const Blueprint& blueprint) {
  constexpr size_t kLarge = size_t{64} << 10;
  const size_t objects = blueprint.object_count();
  constexpr size_t kSamples = 8;
  size_t samples = 0;
  size_t bytes = 0;
  for (; samples < std::min(objects, kSamples) && bytes < kSamples * kLarge; ++samples) {
    const size_t i = (2 * samples + 1) * objects / (2 * std::min(objects, kSamples));
    const ObjectType& type = blueprint.schema.objects[blueprint.types[i]];
    const size_t copied = type.copy_bytes(blueprint.first_states[i]);
    bytes += copied >= kLarge ? copied : type.store(blueprint.first_states[i]).size();
  }
  return static_cast<double>(bytes) / static_cast<double>(std::max<size_t>(1, samples)) *
         static_cast<double>(objects);
}

Arrangement FirstArrangement(const Blueprint& blueprint, size_t cores, bool may_start_alone,
                             Tuning& tuning) {
  const bool lacks_cores = cores < tuning.weights.size();
  if (lacks_cores)
    std::fill(tuning.weights.begin() + static_cast<ptrdiff_t>(cores), tuning.weights.end(), 0);
  std::vector<double> weights = tuning.weights;
  const auto objects = static_cast<double>(blueprint.object_count());
  const bool is_large =
      objects * kTypicalEvent > kHopsOfLargeModel * tuning.links.hop() *
                                    static_cast<double>(std::min(cores, tuning.hosts.count()));
  const bool alone = may_start_alone && tuning.links.far() && !is_large &&
                     tuning.stored_bytes * (tuning.links.byte + kSecondsPerCopiedByte) < kLongMove;
  const auto first = WorkerAt(
      std::ranges::find_if(weights, [](double weight) { return weight > 0; }) - weights.begin());
  for (size_t i = 0; alone && i < weights.size(); ++i) {
    if (tuning.hosts.Of(WorkerAt(i)) != tuning.hosts.Of(first)) weights[i] = 0;
  }
  std::vector<WorkerId> owners = Place("block", blueprint, weights, tuning.hosts, {});
  const bool by_links = DivideByLinks(blueprint, weights, tuning.hosts, owners);

  Arrangement arrangement;
  std::vector<WorkerId> numbers;
  for (size_t i = 0; i < weights.size(); ++i) {
    numbers.push_back(WorkerAt(arrangement.workers.size()));
    if (weights[i] > 0) arrangement.created_owners.push_back(numbers.back());
    if (weights[i] > 0 || i == 0) arrangement.workers.push_back(WorkerAt(i));
  }
  for (WorkerId& owner : owners) owner = numbers[Index(owner)];
  arrangement.owners = std::move(owners);
  arrangement.created_owners = InTurn(arrangement.created_owners);

  tuning.first = RecordOf(arrangement, blueprint, weights.size());
  tuning.first.placement = by_links ? "by their links" : "in blocks";
  tuning.first.reason = alone         ? Text("the ", tuning.hosts.grouped() ? "hosts" : "workers",
                                             " are far apart, so it starts on one")
                        : lacks_cores ? "it starts on a worker for each core"
                                      : "it starts on all workers";
  return arrangement;
}

std::vector<WorkerId> InTurn(std::span<const WorkerId> workers) {
  std::vector<WorkerId> owners(Units::kCreated);
  for (size_t i = 0; i < owners.size(); ++i) owners[i] = workers[i % workers.size()];
  return owners;
}

PlanRecord RecordOf(const Arrangement& arrangement, const Blueprint& blueprint, size_t workers) {
  std::vector<size_t> held(workers);
  size_t all = 0;
  const auto count = [&](std::span<const WorkerId> owners) {
    for (const WorkerId owner : owners) ++held[Index(arrangement.workers[Index(owner)])];
    all += owners.size();
  };
  count(arrangement.owners);
  if (blueprint.schema.creates()) count(arrangement.created_owners);
  PlanRecord record;
  record.workers = workers - std::ranges::count(held, 0);
  for (const size_t own : held)
    record.shares.push_back(static_cast<double>(own) /
                            static_cast<double>(std::max<size_t>(1, all)));
  return record;
}

}  // namespace rubato::internal
