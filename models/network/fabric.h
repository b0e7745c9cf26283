#ifndef RUBATO_MODELS_NETWORK_FABRIC_H_
#define RUBATO_MODELS_NETWORK_FABRIC_H_

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "models/network/topology.h"

namespace rubato::network {

// One end of a link, from which packets leave.
struct Port {
  // The time that so many bytes take to leave.
  Ticks TimeFor(uint32_t bytes) const {
    // NOLINTNEXTLINE(bugprone-incorrect-roundings): it is positive, and llround is a slow call.
    return {std::max<int64_t>(1, static_cast<int64_t>(bytes * ticks_per_byte + 0.5))};
  }

  ObjectId receiver{};  // The object of `peer`.
  double ticks_per_byte = 0;
  Ticks delay;
  double loss = 0;
  uint32_t node = 0;
  uint32_t peer = 0;
  uint32_t twin = 0;  // The port at the other end.
};

// A topology, as its ports. Those of a node have consecutive numbers.
class Fabric {
 public:
  explicit Fabric(const Topology& topology);

  size_t size() const { return is_switch_.size(); }
  bool IsSwitch(uint32_t node) const { return is_switch_[node] != 0; }
  const std::vector<Port>& ports() const { return ports_; }
  uint32_t FirstPort(uint32_t node) const { return first_[node]; }
  std::span<const Port> PortsOf(uint32_t node) const {
    return {ports_.data() + first_[node], first_[node + 1] - first_[node]};
  }
  // The nodes in the order of their objects. A stretch of it has hosts, their switches, and a like
  // share of the switches above those, so that blocks of objects are even in work.
  const std::vector<uint32_t>& order() const { return order_; }

 private:
  void Arrange();

  std::vector<uint8_t> is_switch_;
  std::vector<uint32_t> first_;
  std::vector<Port> ports_;
  std::vector<uint32_t> order_;
};

}  // namespace rubato::network

#endif  // RUBATO_MODELS_NETWORK_FABRIC_H_
