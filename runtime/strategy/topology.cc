#include "runtime/strategy/topology.h"

#include <algorithm>

namespace rubato {

void Topology::JoinClique(WorkerId worker, Ticks lookahead) {
  nodes_[Index(worker)].clique = lookahead;
}

void Topology::Connect(WorkerId from, WorkerId to, Ticks lookahead) {
  if (from == to) return;
  Ticks& least = nodes_[Index(from)].outputs.try_emplace(to, lookahead).first->second;
  nodes_[Index(to)].inputs[from] = least = std::min(least, lookahead);
}

std::vector<Channel> Topology::Channels(WorkerId worker, Links Node::*links) const {
  const Node& node = nodes_[Index(worker)];
  std::vector<Channel> channels;
  auto link = (node.*links).begin();
  for (size_t peer = 0; peer < workers(); ++peer) {
    Ticks lookahead = Ticks::Never();
    if (node.clique && nodes_[peer].clique && peer != Index(worker)) lookahead = *node.clique;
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

}  // namespace rubato
