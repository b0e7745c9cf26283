#include "models/network/fabric.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "models/network/units.h"

namespace rubato::network {

Fabric::Fabric(const Topology& topology)
    : is_switch_(topology.is_switch.begin(), topology.is_switch.end()),
      first_(topology.size() + 1),
      ports_(2 * topology.links.size()) {
  for (const Link& link : topology.links) {
    for (const uint32_t end : {link.a, link.b}) ++first_[end + 1];
  }
  std::partial_sum(first_.begin(), first_.end(), first_.begin());
  std::vector<uint32_t> next = first_;
  for (const Link& link : topology.links) {
    const uint32_t out = next[link.a]++;
    const uint32_t back = next[link.b]++;
    const double ticks_per_byte = 8 * static_cast<double>(kTicksPerSecond) / link.rate;
    ports_[out] = {{}, ticks_per_byte, link.delay, link.loss, link.a, link.b, back};
    ports_[back] = {{}, ticks_per_byte, link.delay, link.loss, link.b, link.a, out};
  }
  Arrange();
  std::vector<ObjectId> objects(size());
  for (size_t i = 0; i < size(); ++i) objects[order_[i]] = ObjectAt(i);
  for (Port& port : ports_) port.receiver = objects[port.peer];
}

// A *tier* is all nodes that are so many hops from the nearest host. Each is spread from 0 to 1.
void Fabric::Arrange() {
  std::vector<double> place(size(), -1);
  std::vector<uint32_t> tier;
  for (uint32_t node = 0; node < size(); ++node) {
    if (!IsSwitch(node)) tier.push_back(node);
  }
  while (!tier.empty()) {
    std::ranges::sort(tier);
    for (size_t i = 0; i < tier.size(); ++i)
      place[tier[i]] = (static_cast<double>(i) + 0.5) / static_cast<double>(tier.size());
    for (const uint32_t node : std::exchange(tier, {})) {
      for (const Port& port : PortsOf(node)) {
        if (place[port.peer] >= 0) continue;
        place[port.peer] = 0;
        tier.push_back(port.peer);
      }
    }
  }
  for (uint32_t node = 0; node < size(); ++node) {
    const std::span<const Port> ports = PortsOf(node);
    if (!IsSwitch(node) && !ports.empty() && IsSwitch(ports.front().peer))
      place[node] = place[ports.front().peer];
  }
  order_.resize(size());
  std::iota(order_.begin(), order_.end(), 0);
  std::ranges::stable_sort(order_, {}, [&](uint32_t node) { return place[node]; });
}

}  // namespace rubato::network
