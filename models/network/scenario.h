#ifndef RUBATO_MODELS_NETWORK_SCENARIO_H_
#define RUBATO_MODELS_NETWORK_SCENARIO_H_

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "models/network/packet.h"
#include "models/network/routes.h"
#include "rubato/congestion.h"

namespace rubato::network {

// The model's parameters.
struct Settings {
  void Declare(Parameters& all);

  std::string topology = "fat-tree:4";
  std::string rate = "100Gbps";
  std::optional<std::string> fabric_rate;
  std::string delay = "1us";
  double loss = 0;

  std::optional<std::string> flows;
  std::string traffic = "poisson";
  std::optional<std::string> sizes;
  std::optional<int64_t> bytes;
  double load = 0.3;
  std::string duration = "5ms";
  std::optional<int64_t> senders;

  std::string transport = "dctcp";
  uint32_t payload = 1000;
  uint32_t header = 30;
  int64_t buffer = 1'000'000;
  std::optional<int64_t> mark;
  uint32_t initial_window = 10;
  std::optional<uint32_t> max_window;
  std::string min_rto = "5ms";
  uint32_t watch = 4;
};

// All that is settled before the run, and that the nodes share.
struct Scenario {
  // Reads the files. Throws InputError.
  static Scenario Of(const Settings& settings, World& world);

  uint32_t PacketsOf(const Flow& flow) const { return (flow.bytes + payload - 1) / payload; }
  // Sizes on a link, with the header.
  uint32_t full_size() const { return payload + header; }
  uint32_t ack_size() const { return std::max<uint32_t>(1, header); }
  uint32_t LastSizeOf(const Flow& flow) const { return (flow.bytes - 1) % payload + 1 + header; }

  Packet PacketOf(const Flow& flow, uint32_t number) const {
    const bool is_last = (int64_t{number} + 1) * payload >= flow.bytes;
    return {is_last ? Packet::kLast | (LastSizeOf(flow) - header) : number, flow.first_step};
  }
  uint32_t NumberOf(const Flow& flow, const Packet& packet) const {
    return packet.Is(Packet::kLast) ? PacketsOf(flow) - 1 : packet.value();
  }
  uint32_t SizeOf(const Packet& packet) const {
    if (packet.Is(Packet::kLast)) return header + packet.value();
    return packet.Is(Packet::kAck) ? ack_size() : full_size();
  }

  // How long the flow would take with the network to itself, and its packets back to back.
  Ticks IdealTimeOf(const Flow& flow) const;
  // Likewise, one full packet and its acknowledgement.
  Ticks RoundTripOf(const Flow& flow) const;
  // The ports that the flows' data would keep busy longest, with the busiest first.
  std::vector<uint32_t> BusiestPorts(size_t count) const;
  // The parts of `by_source` and `by_destination` that are of one host.
  std::span<const uint32_t> FlowsFrom(uint32_t node) const {
    return PartOf(by_source, &Flow::source, node);
  }
  std::span<const uint32_t> FlowsTo(uint32_t node) const {
    return PartOf(by_destination, &Flow::destination, node);
  }
  std::span<const uint32_t> PartOf(std::span<const uint32_t> numbers, uint32_t Flow::*end,
                                   uint32_t node) const {
    const auto end_of = [&](uint32_t number) { return flows[number].*end; };
    return {std::ranges::lower_bound(numbers, node, {}, end_of),
            std::ranges::upper_bound(numbers, node, {}, end_of)};
  }

  Fabric fabric;
  bool hosts_are_nominal;
  std::vector<Flow> flows;
  Routes routes;
  std::vector<uint32_t> by_source;       // The flows' numbers, by source and then by start.
  std::vector<uint32_t> by_destination;  // Likewise, by destination and then by rank.

  const internal::CongestionControl* control;  // Null for udp.
  uint32_t payload;
  uint32_t header;
  int64_t buffer;
  int64_t mark;
  uint32_t initial_window;
  double max_window;
  Ticks min_rto;
};

}  // namespace rubato::network

#endif  // RUBATO_MODELS_NETWORK_SCENARIO_H_
