#include "models/network/routes.h"

#include <algorithm>
#include <numeric>
#include <optional>

namespace rubato::network {
namespace {

constexpr size_t kMostSteps = 1'000'000'000;

// All hosts that hang on one switch, and on nothing else, share a search from that switch.
uint32_t GoalFor(const Fabric& fabric, uint32_t host) {
  const std::span<const Port> ports = fabric.PortsOf(host);
  return ports.size() == 1 && fabric.IsSwitch(ports.front().peer) ? ports.front().peer : host;
}

// The hops from each node to one, by a search in breadth. It visits only that node and switches.
class Distances {
 public:
  static constexpr uint32_t kFar = UINT32_MAX;

  explicit Distances(const Fabric& fabric) : fabric_(fabric), hops_(fabric.size(), kFar) {
    for (uint32_t node = 0; node < fabric.size(); ++node) {
      first_.push_back(ways_.size());
      for (const Port& port : fabric.PortsOf(node)) {
        if (GoalFor(fabric, port.peer) != node || fabric.IsSwitch(port.peer))
          ways_.push_back(&port);
      }
    }
    first_.push_back(ways_.size());
  }

  void MeasureTo(uint32_t goal) {
    if (!reached_.empty() && reached_.front() == goal) return;
    for (const uint32_t node : reached_) hops_[node] = kFar;
    reached_ = {goal};
    hops_[goal] = 0;
    for (size_t i = 0; i < reached_.size(); ++i) {
      for (const Port* port : WaysFrom(reached_[i])) {
        if (hops_[port->peer] != kFar || !fabric_.IsSwitch(port->peer)) continue;
        hops_[port->peer] = hops_[reached_[i]] + 1;
        reached_.push_back(port->peer);
      }
    }
  }

  // Of the node's ports that lead nearest to the goal, the one that `hash` picks.
  std::optional<uint32_t> Exit(uint32_t node, uint64_t hash) {
    uint32_t least = kFar;
    choices_.clear();
    for (const Port* port : WaysFrom(node)) {
      if (hops_[port->peer] < least) choices_.clear();
      least = std::min(least, hops_[port->peer]);
      if (hops_[port->peer] == least) choices_.push_back(port - fabric_.ports().data());
    }
    return least == kFar ? std::nullopt : std::optional(choices_[hash % choices_.size()]);
  }

  const std::vector<uint32_t>& reached() const { return reached_; }

 private:
  std::span<const Port* const> WaysFrom(uint32_t node) const {
    return std::span(ways_).subspan(first_[node], first_[node + 1] - first_[node]);
  }

  const Fabric& fabric_;
  // Each node's ports, but for those to the hosts that hang on it alone.
  std::vector<const Port*> ways_;
  std::vector<size_t> first_;
  std::vector<uint32_t> hops_;
  std::vector<uint32_t> reached_;
  std::vector<uint32_t> choices_;
};

uint64_t Mix(uint64_t hash, uint64_t value) {
  const unsigned __int128 product =
      static_cast<unsigned __int128>(hash ^ value) * 0x9e3779b97f4a7c15;
  return static_cast<uint64_t>(product) ^ static_cast<uint64_t>(product >> 64);
}

}  // namespace

Routes::Routes(const Fabric& fabric, std::vector<Flow>& flows, uint64_t salt,
               const std::function<void(const Flow&)>& refuse) {
  std::vector<std::pair<uint32_t, uint32_t>> by_goal;
  by_goal.reserve(flows.size());
  for (const Flow& flow : flows)
    by_goal.emplace_back(GoalFor(fabric, flow.destination), by_goal.size());
  std::ranges::sort(by_goal);
  Distances distances(fabric);
  uint32_t first_refused = UINT32_MAX;
  for (const auto& [goal, number] : by_goal) {
    distances.MeasureTo(goal);
    Flow& flow = flows[number];
    flow.first_step = steps_.size();
    const uint64_t hash = Mix(Mix(salt, number), 0);
    for (uint32_t node = flow.source; node != goal; node = fabric.ports()[steps_.back()].peer) {
      const std::optional<uint32_t> exit = distances.Exit(node, Mix(Mix(hash, node), 0));
      if (!exit) {
        first_refused = std::min(first_refused, number);
        break;
      }
      steps_.push_back(*exit);
    }
    if (goal != flow.destination) steps_.push_back(fabric.PortsOf(flow.destination).front().twin);
    flow.hops = steps_.size() - flow.first_step;
    steps_.push_back(number);
    for (uint32_t hop = flow.hops; hop-- > 0;)
      steps_.push_back(fabric.ports()[steps_[flow.first_step + hop]].twin);
    steps_.push_back(number);
    if (steps_.size() > kMostSteps)
      throw InputError("the flows' paths have over ", kMostSteps / 2, " hops in all");
  }
  if (first_refused != UINT32_MAX) refuse(flows[first_refused]);
}

std::vector<uint32_t> ConnectedHosts(const Fabric& fabric) {
  Distances distances(fabric);
  std::vector<bool> is_seen(fabric.size());
  std::vector<uint32_t> most;
  for (uint32_t node = 0; node < fabric.size(); ++node) {
    if (!fabric.IsSwitch(node) || is_seen[node]) continue;
    distances.MeasureTo(node);
    std::vector<uint32_t> hosts;
    for (const uint32_t reached : distances.reached()) {
      is_seen[reached] = true;
      for (const Port& port : fabric.PortsOf(reached)) {
        if (!fabric.IsSwitch(port.peer)) hosts.push_back(port.peer);
      }
    }
    std::ranges::sort(hosts);
    hosts.erase(std::unique(hosts.begin(), hosts.end()), hosts.end());
    if (hosts.size() > most.size()) most = std::move(hosts);
  }
  for (const Port& port : fabric.ports()) {
    if (most.size() < 2 && !fabric.IsSwitch(port.node) && !fabric.IsSwitch(port.peer))
      most = {port.node, port.peer};
  }
  return most;
}

}  // namespace rubato::network
