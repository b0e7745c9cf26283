#include "runtime/placement/partition.h"

#include <fcntl.h>
#include <metis.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <csignal>
#include <numeric>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "runtime/base/errors.h"
#include "runtime/system/child_process.h"

namespace rubato::internal {
namespace {

// METIS adds weights in 32 bits.
constexpr int64_t kMaxTotal = int64_t{1} << 29;
// METIS gives up on a part that its recursion leaves empty, so no vertex may be more than a small
// piece of a part.
constexpr int64_t kLeastVerticesPerPart = 4;

// An undirected graph in compressed rows, with no loop and no edge twice.
struct MetisGraph {
  std::vector<idx_t> starts;
  std::vector<idx_t> neighbours;
  std::vector<idx_t> weights;
};

MetisGraph GraphOf(std::vector<Traffic::Flow> flows, size_t vertices) {
  std::erase_if(flows, [](const Traffic::Flow& flow) { return flow.from == flow.to; });
  if (2 * flows.size() > kMaxTotal)
    throw InputError("--placement: the graph is too large for METIS");
  int64_t total = 0;
  for (size_t i = flows.size(); i-- > 0;) {
    flows.push_back({flows[i].to, flows[i].from, flows[i].amount});
    total += 2 * flows[i].amount;
  }
  std::ranges::sort(flows, {},
                    [](const Traffic::Flow& flow) { return std::pair(flow.from, flow.to); });
  MetisGraph graph{std::vector<idx_t>(vertices + 1), {}, {}};
  for (size_t i = 0; i < flows.size(); ++i) {
    if (i == 0 || flows[i].from != flows[i - 1].from || flows[i].to != flows[i - 1].to) {
      ++graph.starts[flows[i].from + 1];
      graph.neighbours.push_back(static_cast<idx_t>(flows[i].to));
      graph.weights.push_back(0);
    }
    graph.weights.back() +=
        static_cast<idx_t>(std::max<int64_t>(1, flows[i].amount / (total / kMaxTotal + 1)));
  }
  std::partial_sum(graph.starts.begin(), graph.starts.end(), graph.starts.begin());
  return graph;
}

std::vector<idx_t> VertexWeights(std::vector<int64_t> work, int64_t parts) {
  while (true) {
    const int64_t total = std::accumulate(work.begin(), work.end(), int64_t{0});
    const int64_t most = std::max<int64_t>(1, total / parts / kLeastVerticesPerPart);
    if (total <= 2 * kMaxTotal && std::ranges::max(work) <= 2 * most)
      return {work.begin(), work.end()};
    for (int64_t& amount : work)
      amount = std::clamp<int64_t>(amount / (total / kMaxTotal + 1), 1, most);
  }
}

// METIS takes over the handlers of SIGTERM and SIGABRT, reseeds rand(), prints on standard output,
// and may not run on two threads at once. In a process of its own, none of that matters.
std::vector<idx_t> InChildProcess(size_t size, const std::function<bool(idx_t*)>& partition) {
  const size_t bytes = size * sizeof(idx_t);
  void* shared = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (shared == MAP_FAILED) throw std::bad_alloc();
  const absl::Cleanup unmap = [&] { munmap(shared, bytes); };
  auto* answer = static_cast<idx_t*>(shared);
  ChildProcess child([&](const Lifeline& parent) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    dup2(open("/dev/null", O_WRONLY), STDOUT_FILENO);
    parent.Send(partition(answer) ? "done" : "failed");
  });
  if (child.lifeline().Receive() != "done") {
    throw std::runtime_error(
        Text("METIS could not partition the objects: its process ", child.End()));
  }
  return {answer, answer + size};
}

// How many parts there would be, if all were as small as the smallest.
int64_t SmallestParts(std::span<const double> weights) {
  double least = std::ranges::max(weights);
  for (const double weight : weights) least = weight > 0 ? std::min(least, weight) : least;
  return static_cast<int64_t>(
      std::ceil(std::accumulate(weights.begin(), weights.end(), 0.0) / least));
}

}  // namespace

bool SuitsMetis(size_t objects, std::span<const double> weights) {
  const int64_t parts = SmallestParts(weights);
  return parts > 1 && std::cmp_greater_equal(objects, kLeastVerticesPerPart * parts);
}

std::vector<WorkerId> Partition(Traffic traffic, std::span<const double> weights) {
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  std::vector<WorkerId> workers;
  std::vector<real_t> shares;
  for (size_t i = 0; i < weights.size(); ++i) {
    if (weights[i] == 0) continue;
    workers.push_back(WorkerAt(i));
    shares.push_back(static_cast<real_t>(weights[i] / total));
  }
  auto vertices = static_cast<idx_t>(traffic.work.size());
  auto parts = static_cast<idx_t>(workers.size());
  MetisGraph graph = GraphOf(std::move(traffic.flows), vertices);
  std::vector<idx_t> work = VertexWeights(std::move(traffic.work), SmallestParts(weights));
  std::array<idx_t, METIS_NOPTIONS> options{};
  METIS_SetDefaultOptions(options.data());
  options[METIS_OPTION_SEED] = 1;
  idx_t constraints = 1;
  idx_t cut = 0;
  const std::vector<idx_t> part_of = InChildProcess(vertices, [&](idx_t* answer) {
    return METIS_PartGraphKway(&vertices, &constraints, graph.starts.data(),
                               graph.neighbours.data(), work.data(), nullptr, graph.weights.data(),
                               &parts, shares.data(), nullptr, options.data(), &cut,
                               answer) == METIS_OK;
  });

  std::vector<WorkerId> owners(part_of.size());
  std::ranges::transform(part_of, owners.begin(), [&](idx_t part) { return workers[part]; });
  return owners;
}

}  // namespace rubato::internal
