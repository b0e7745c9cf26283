#ifndef RUBATO_RUNTIME_PLACEMENT_DIVIDER_H_
#define RUBATO_RUNTIME_PLACEMENT_DIVIDER_H_

#include <cstdint>
#include <span>
#include <vector>

#include "runtime/placement/graph.h"
#include "transport/host_map.h"

namespace rubato::internal {

// Divides a graph's work into parts of given shares, with little traffic between them.
//
// Its cuts are worse than those of METIS (see partition.h), but a run can afford it while under
// way: it is several times as quick, needs no process of its own, can start from the parts in use,
// and counts its steps for the virtual cluster to charge.
class Divider {
 public:
  using Parts = std::vector<uint32_t>;  // By vertex.

  // `shares` are above 0, and need not add up to 1.
  Divider(const Graph& graph, std::span<const double> shares);

  // Consecutive vertices, whatever their edges.
  Parts InBlocks();
  // Clusters the graph level by level, divides the coarsest, and refines that on the way back.
  Parts ByEdges();
  // Likewise, if the parts are workers on these hosts: first among the hosts, and then within each.
  Parts ByEdges(const HostMap& hosts);
  // Moves vertices out of parts that are too full, and wherever else that lessens the traffic.
  Parts Refined(Parts parts);

  // How many vertices and edges it has looked at.
  int64_t steps() const { return steps_; }

 private:
  // Gives each vertex its cluster, and returns how many there are.
  size_t Cluster(const Graph& graph, std::vector<uint32_t>& cluster_of);
  Parts Grow(const Graph& graph);
  void Refine(const Graph& graph, Parts& parts);
  // Each goes once over the vertices. `room` is what each part lacks of its target.
  size_t MoveToNeighbours(const Graph& graph, Parts& parts, std::vector<double>& room);
  void Relieve(const Graph& graph, Parts& parts, std::vector<double>& room);

  const Graph& graph_;
  std::vector<double> targets_;  // The work that each part should get.
  int64_t steps_ = 0;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_PLACEMENT_DIVIDER_H_
