#include "runtime/strategy/topology.h"

#include <algorithm>

#include "runtime/strategy/topology_builder.h"

namespace rubato {

void internal::TopologyBuilder::JoinClique(WorkerId worker, Ticks lookahead) {
  topology_.nodes_[Index(worker)].clique = lookahead;
}

void internal::TopologyBuilder::Connect(WorkerId from, WorkerId to, Ticks lookahead) {
  if (from == to) return;
  std::vector<Topology::Node>& nodes = topology_.nodes_;
  Ticks& least = nodes[Index(from)].outputs.try_emplace(to, lookahead).first->second;
  nodes[Index(to)].inputs[from] = least = std::min(least, lookahead);
}

std::vector<Channel> Topology::Channels(WorkerId worker, Links Node::*links) const {
  const Node& node = nodes_[Index(worker)];
  std::vector<Channel> channels;
  if (!node.clique) {
    for (const auto& [peer, lookahead] : node.*links) channels.push_back({peer, lookahead});
    return channels;
  }
  auto link = (node.*links).begin();
  for (size_t peer = 0; peer < workers(); ++peer) {
    Ticks lookahead = Ticks::Never();
    if (nodes_[peer].clique && peer != Index(worker)) lookahead = *node.clique;
    if (link != (node.*links).end() && Index(link->first) == peer) {
      lookahead = std::min(lookahead, link++->second);
    }
    if (lookahead != Ticks::Never()) channels.push_back({WorkerAt(peer), lookahead});
  }
  return channels;
}

Ticks Topology::LeastLookahead(WorkerId worker) const {
  Ticks least = Ticks::Never();
  for (const Channel& channel : Outputs(worker)) least = std::min(least, channel.lookahead);
  return least;
}

std::vector<WorkerId> Topology::CycleWithoutLookahead(WorkerId worker) const {
  // Breadth first, so the cycle is a shortest one.
  std::map<WorkerId, WorkerId> reached_from;
  std::vector<WorkerId> queue = {worker};
  for (size_t i = 0; i < queue.size() && !reached_from.contains(worker); ++i) {
    for (const Channel& channel : Outputs(queue[i])) {
      if (channel.lookahead == Ticks{} && reached_from.emplace(channel.peer, queue[i]).second) {
        queue.push_back(channel.peer);
      }
    }
  }
  std::vector<WorkerId> cycle;
  if (!reached_from.contains(worker)) return cycle;
  do {
    cycle.push_back(reached_from[cycle.empty() ? worker : cycle.back()]);
  } while (cycle.back() != worker);
  std::ranges::reverse(cycle);
  return cycle;
}

}  // namespace rubato
