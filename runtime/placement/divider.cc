#include "runtime/placement/divider.h"

#include <algorithm>
#include <deque>
#include <numeric>
#include <queue>
#include <utility>

namespace rubato::internal {
namespace {

// A part may pass its target by this share of it.
constexpr double kSlack = 0.03;
// A cluster has at most this share of the mean part's work.
constexpr double kLargestCluster = 1.0 / 6;
// Each level's clusters may be this many times as large as its mean vertex.
constexpr double kGrowth = 6;
constexpr int kPasses = 3;
constexpr uint32_t kNone = ~uint32_t{0};

double Total(const auto& amounts) { return std::accumulate(amounts.begin(), amounts.end(), 0.0); }

int64_t SizeOf(const Graph& graph) { return std::ssize(graph.work) + std::ssize(graph.edges); }

}  // namespace

Divider::Divider(const Graph& graph, std::span<const double> shares) : graph_(graph) {
  const double scale = Total(graph.work) / Total(shares);
  for (const double share : shares) targets_.push_back(share * scale);
}

Divider::Parts Divider::InBlocks() {
  steps_ += std::ssize(graph_.work);
  Parts parts(graph_.size());
  uint32_t part = 0;
  double room = targets_[0];
  for (size_t vertex = 0; vertex < parts.size(); ++vertex) {
    while (room < graph_.work[vertex] / 2 && part + 1 < targets_.size()) room += targets_[++part];
    room -= graph_.work[vertex];
    parts[vertex] = part;
  }
  return parts;
}

Divider::Parts Divider::ByEdges() {
  std::deque<Graph> coarser;
  std::vector<std::vector<uint32_t>> clusters;
  const auto coarsest = [&]() -> const Graph& { return coarser.empty() ? graph_ : coarser.back(); };
  while (true) {
    std::vector<uint32_t> cluster_of;
    const size_t count = Cluster(coarsest(), cluster_of);
    if (10 * count >= 9 * cluster_of.size()) break;
    steps_ += SizeOf(coarsest());
    coarser.push_back(coarsest().Contracted(cluster_of, count));
    clusters.push_back(std::move(cluster_of));
  }
  Parts parts = Grow(coarsest());
  Refine(coarsest(), parts);
  for (; !clusters.empty(); clusters.pop_back()) {
    for (uint32_t& cluster : clusters.back()) cluster = parts[cluster];
    parts = std::move(clusters.back());
    coarser.pop_back();
    Refine(coarsest(), parts);
  }
  return parts;
}

Divider::Parts Divider::ByEdges(const HostMap& hosts) {
  if (!hosts.grouped()) return ByEdges();
  const auto divide = [this](const Graph& graph, std::span<const double> shares) {
    if (graph.size() == 0 || Total(shares) == 0) return Parts(graph.size());
    Divider divider(graph, shares);
    Parts parts = divider.ByEdges();
    steps_ += divider.steps();
    return parts;
  };
  Parts parts = divide(graph_, hosts.Totals(targets_));
  std::vector<std::vector<uint32_t>> members(hosts.count());
  std::vector<uint32_t> places;  // Of each vertex among those of its host.
  for (uint32_t vertex = 0; vertex < parts.size(); ++vertex) {
    places.push_back(members[parts[vertex]].size());
    members[parts[vertex]].push_back(vertex);
  }
  Parts result(parts.size());
  for (size_t host = 0; host < hosts.count(); ++host) {
    Graph inner;
    for (const uint32_t vertex : members[host]) {
      inner.work.push_back(graph_.work[vertex]);
      inner.starts.push_back(inner.edges.size());
      for (const Graph::Edge& edge : graph_.EdgesOf(vertex)) {
        if (parts[edge.to] == host) inner.edges.push_back({places[edge.to], edge.amount});
      }
    }
    inner.starts.push_back(inner.edges.size());
    const Parts threads = divide(inner, hosts.PartOf(targets_, host));
    for (const uint32_t vertex : members[host])
      result[vertex] = Index(hosts.FirstOf(host)) + threads[places[vertex]];
  }
  steps_ += SizeOf(graph_);
  return result;
}

Divider::Parts Divider::Refined(Parts parts) {
  Refine(graph_, parts);
  return parts;
}

// Each vertex that is still alone joins the cluster to which it is most closely tied, for their
// size.
size_t Divider::Cluster(const Graph& graph, std::vector<uint32_t>& cluster_of) {
  steps_ += SizeOf(graph);
  const double total = Total(targets_);
  const double mean = total / static_cast<double>(graph.size());
  const double most =
      std::min(kLargestCluster * total / static_cast<double>(targets_.size()), kGrowth * mean);
  cluster_of.resize(graph.size());
  std::iota(cluster_of.begin(), cluster_of.end(), 0);
  std::vector<float> work = graph.work;
  std::vector<char> joined(graph.size());
  Sums ties(graph.size());
  for (uint32_t vertex = 0; vertex < graph.size(); ++vertex) {
    if (joined[vertex] != 0) continue;
    for (const Graph::Edge& edge : graph.EdgesOf(vertex))
      ties.Add(cluster_of[edge.to], edge.amount);
    double closest = 0;
    for (const uint32_t other : ties.numbers()) {
      const double closeness = ties[other] / (work[other] + mean);
      if (closeness <= closest || work[other] + work[vertex] > most) continue;
      closest = closeness;
      cluster_of[vertex] = other;
    }
    ties.Clear();
    if (closest == 0) continue;
    work[cluster_of[vertex]] += work[vertex];
    joined[cluster_of[vertex]] = 1;
  }
  std::vector<uint32_t> numbers(graph.size(), kNone);
  size_t count = 0;
  for (uint32_t& cluster : cluster_of) {
    if (numbers[cluster] == kNone) numbers[cluster] = count++;
    cluster = numbers[cluster];
  }
  return count;
}

// Each part in turn takes the free vertex that has the largest share of its traffic with that part.
// It starts beside the last one.
Divider::Parts Divider::Grow(const Graph& graph) {
  steps_ += 4 * SizeOf(graph);
  Parts parts(graph.size(), kNone);
  std::vector<float> traffic(graph.size());
  for (size_t vertex = 0; vertex < graph.size(); ++vertex) {
    for (const Graph::Edge& edge : graph.EdgesOf(vertex)) traffic[vertex] += edge.amount;
  }
  std::priority_queue<std::pair<float, uint32_t>> border;
  Sums ties(graph.size());
  uint32_t first_free = 0;
  uint32_t part = 0;
  double room = targets_[0];
  for (size_t left = graph.size(); left > 0; --left) {
    while (!border.empty() && parts[border.top().second] != kNone) border.pop();
    while (parts[first_free] != kNone) ++first_free;
    const uint32_t vertex = border.empty() ? first_free : border.top().second;
    while (room < graph.work[vertex] / 2 && part + 1 < targets_.size()) {
      room += targets_[++part];
      border = {};
      ties.Clear();
    }
    parts[vertex] = part;
    room -= graph.work[vertex];
    for (const Graph::Edge& edge : graph.EdgesOf(vertex)) {
      if (parts[edge.to] != kNone) continue;
      ties.Add(edge.to, edge.amount);
      border.emplace(ties[edge.to] / traffic[edge.to], edge.to);
    }
  }
  return parts;
}

void Divider::Refine(const Graph& graph, Parts& parts) {
  std::vector<double> room = targets_;
  for (size_t vertex = 0; vertex < parts.size(); ++vertex)
    room[parts[vertex]] -= graph.work[vertex];
  for (int pass = 0; pass < kPasses && !graph.edges.empty(); ++pass) {
    if (MoveToNeighbours(graph, parts, room) <= graph.size() / 256) break;
  }
  Relieve(graph, parts, room);
}

size_t Divider::MoveToNeighbours(const Graph& graph, Parts& parts, std::vector<double>& room) {
  steps_ += SizeOf(graph);
  size_t moves = 0;
  Sums ties(targets_.size());
  for (size_t vertex = 0; vertex < parts.size(); ++vertex) {
    const uint32_t own = parts[vertex];
    const std::span<const Graph::Edge> edges = graph.EdgesOf(vertex);
    if (std::ranges::all_of(edges, [&](const Graph::Edge& edge) { return parts[edge.to] == own; }))
      continue;
    for (const Graph::Edge& edge : edges) ties.Add(parts[edge.to], edge.amount);
    const double work = graph.work[vertex];
    const bool too_full = room[own] < -kSlack * targets_[own];
    uint32_t best = own;
    float closest = too_full ? ties[own] / 2 : ties[own];
    for (const uint32_t other : ties.numbers()) {
      const bool evens_out = (work - room[other]) / targets_[other] < -room[own] / targets_[own];
      const bool fits = work - room[other] <= kSlack * targets_[other];
      if (other != own && (evens_out ? ties[other] >= closest : fits && ties[other] > closest)) {
        best = other;
        closest = ties[other];
      }
    }
    ties.Clear();
    if (best == own) continue;
    ++moves;
    room[own] += work;
    room[parts[vertex] = best] -= work;
  }
  return moves;
}

// Parts that are still too full give up the vertices that are least tied to them, for their work.
void Divider::Relieve(const Graph& graph, Parts& parts, std::vector<double>& room) {
  const auto excess = [&](uint32_t part, double more) {
    return (more - room[part]) / targets_[part];
  };
  Sums ties(targets_.size());
  const auto add_ties = [&](uint32_t vertex) {
    ties.Clear();
    steps_ += 4 + std::ssize(graph.EdgesOf(vertex));
    for (const Graph::Edge& edge : graph.EdgesOf(vertex)) ties.Add(parts[edge.to], edge.amount);
  };
  std::vector<std::pair<float, uint32_t>> loosest;
  for (uint32_t vertex = 0; vertex < parts.size(); ++vertex) {
    if (excess(parts[vertex], 0) <= 2 * kSlack || graph.work[vertex] <= 0) continue;
    add_ties(vertex);
    float outside = 0;
    for (const uint32_t other : ties.numbers()) outside += other != parts[vertex] ? ties[other] : 0;
    loosest.emplace_back((ties[parts[vertex]] - outside) / graph.work[vertex], vertex);
  }
  std::ranges::sort(loosest);
  uint32_t roomiest = std::ranges::max_element(room) - room.begin();
  for (const auto& [looseness, vertex] : loosest) {
    const uint32_t own = parts[vertex];
    if (excess(own, 0) <= kSlack) continue;
    const double work = graph.work[vertex];
    if (room[roomiest] < work) {
      roomiest = std::ranges::max_element(room) - room.begin();
      steps_ += std::ssize(room) / 4;
    }
    uint32_t best = excess(roomiest, work) < excess(own, 0) ? roomiest : own;
    add_ties(vertex);
    for (const uint32_t other : ties.numbers()) {
      if (other != own && excess(other, work) <= kSlack &&
          (best == own || ties[other] > ties[best]))
        best = other;
    }
    room[own] += work;
    room[parts[vertex] = best] -= work;
  }
}

}  // namespace rubato::internal
