#ifndef RUBATO_RUNTIME_STRATEGY_TOPOLOGY_H_
#define RUBATO_RUNTIME_STRATEGY_TOPOLOGY_H_

#include <cstddef>
#include <map>
#include <optional>
#include <vector>

#include "runtime/base/ids.h"
#include "runtime/base/instant.h"

namespace rubato {
namespace internal {
class TopologyBuilder;
}  // namespace internal

// The way from one worker to another. Its lookahead is the least of any two of their objects.
struct Channel {
  WorkerId peer;
  Ticks lookahead;
};

// Which workers can send messages to which. It follows from the model's links and the placement.
// Control messages may go anywhere.
class Topology {
 public:
  size_t workers() const { return nodes_.size(); }

  // Workers are on one *host* if they are threads of one process, real or virtual. Hosts count from
  // 0, and each has consecutive workers. Between hosts, a message costs and takes far more.
  //
  // A host sends to another in one stream. So a control may pass through other workers of the two,
  // and still arrives after the messages that left before the Advance that first sent it. If
  // messages leave with an Advance, another follows before the worker sleeps.
  size_t HostOf(WorkerId worker) const { return nodes_[Index(worker)].host; }

  // In the order of their peers.
  std::vector<Channel> Inputs(WorkerId worker) const { return Channels(worker, &Node::inputs); }
  std::vector<Channel> Outputs(WorkerId worker) const { return Channels(worker, &Node::outputs); }

  // Over a worker's outputs, or Ticks::Never() if it has none.
  Ticks LeastLookahead(WorkerId worker) const;
  // The workers on a cycle through `worker` whose channels have no lookahead, if there is one.
  std::vector<WorkerId> CycleWithoutLookahead(WorkerId worker) const;

 private:
  friend class internal::TopologyBuilder;

  using Links = std::map<WorkerId, Ticks>;
  // A clique is implied, not stored, so a thousand workers do not cost a million channels.
  struct Node {
    size_t host = 0;
    std::optional<Ticks> clique;
    Links inputs;
    Links outputs;
  };

  explicit Topology(size_t workers) : nodes_(workers) {}

  std::vector<Channel> Channels(WorkerId worker, Links Node::*links) const;

  std::vector<Node> nodes_;
};

}  // namespace rubato

#endif  // RUBATO_RUNTIME_STRATEGY_TOPOLOGY_H_
