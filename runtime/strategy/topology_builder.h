#ifndef RUBATO_RUNTIME_STRATEGY_TOPOLOGY_BUILDER_H_
#define RUBATO_RUNTIME_STRATEGY_TOPOLOGY_BUILDER_H_

#include <utility>

#include "runtime/strategy/topology.h"

namespace rubato::internal {

// How the runtime makes a Topology. It starts with no channel.
class TopologyBuilder {
 public:
  explicit TopologyBuilder(size_t workers) : topology_(workers) {}

  // Gives `worker` a channel to and from each other worker that this is called for.
  void JoinClique(WorkerId worker, Ticks lookahead);
  void PutOnHost(WorkerId worker, size_t host) { topology_.nodes_[Index(worker)].host = host; }
  void Connect(WorkerId from, WorkerId to, Ticks lookahead);

  Topology Build() && { return std::move(topology_); }

 private:
  Topology topology_;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_STRATEGY_TOPOLOGY_BUILDER_H_
