#include "runtime/placement/graph.h"

#include <numeric>
#include <utility>

namespace rubato::internal {

Graph::Graph(std::vector<float> vertex_work, std::span<const Flow> flows)
    : work(std::move(vertex_work)), starts(size() + 1) {
  const auto counts = [](const Flow& flow) { return flow.from != flow.to && flow.amount > 0; };
  for (const Flow& flow : flows) {
    if (!counts(flow)) continue;
    ++starts[flow.from];
    ++starts[flow.to];
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  edges.resize(starts.back());
  for (const Flow& flow : flows) {
    if (!counts(flow)) continue;
    edges[--starts[flow.from]] = {flow.to, flow.amount};
    edges[--starts[flow.to]] = {flow.from, flow.amount};
  }
}

Graph Graph::Contracted(std::span<const uint32_t> cluster_of, size_t count) const {
  constexpr uint32_t kNone = ~uint32_t{0};
  std::vector<uint32_t> first(count, kNone);
  std::vector<uint32_t> next(size());
  for (size_t vertex = size(); vertex-- > 0;)
    next[vertex] = std::exchange(first[cluster_of[vertex]], vertex);

  Graph coarse;
  coarse.work.resize(count);
  coarse.starts.reserve(count + 1);
  coarse.edges.reserve(edges.size());
  Sums ties(count);
  for (size_t cluster = 0; cluster < count; ++cluster) {
    coarse.starts.push_back(coarse.edges.size());
    for (uint32_t vertex = first[cluster]; vertex != kNone; vertex = next[vertex]) {
      coarse.work[cluster] += work[vertex];
      for (const Edge& edge : EdgesOf(vertex)) {
        if (cluster_of[edge.to] != cluster) ties.Add(cluster_of[edge.to], edge.amount);
      }
    }
    for (const uint32_t other : ties.numbers()) coarse.edges.push_back({other, ties[other]});
    ties.Clear();
  }
  coarse.starts.push_back(coarse.edges.size());
  return coarse;
}

}  // namespace rubato::internal
