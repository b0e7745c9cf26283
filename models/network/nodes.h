#ifndef RUBATO_MODELS_NETWORK_NODES_H_
#define RUBATO_MODELS_NETWORK_NODES_H_

#include <cstdint>
#include <map>

#include "models/network/ports.h"
#include "models/network/tcp.h"

namespace rubato::network {

struct Switch {
  Ports ports;

  void On(Context& sim, const Packet& packet) {
    ports.Forward(sim, sim.Shared<Scenario>(), packet);
  }
  void On(Context& sim, const Departure& departure) {
    ports.Depart(sim, sim.Shared<Scenario>(), departure.port);
  }
  void Finish(Context& sim) const { ports.Finish(sim); }
};

struct Host {
  Ports ports;
  uint32_t node = 0;
  // Its flows that have yet to begin, as a stretch of Scenario::by_source.
  uint32_t next_flow = 0;
  uint32_t end_of_flows = 0;
  std::map<uint32_t, Sender> senders{};  // By flow, as are the receivers.
  std::map<uint32_t, Receiver> receivers{};
  CowVector<uint8_t> has_finished{};  // By the rank of a flow to it.

  void Start(Context& sim) const;
  void On(Context& sim, const Opening& opening);
  void On(Context& sim, const Packet& packet);
  void On(Context& sim, const Burst& burst);
  void On(Context& sim, const Timeout& timeout) { Tell(sim, timeout.flow, timeout); }
  void On(Context& sim, const Departure& departure) {
    ports.Depart(sim, sim.Shared<Scenario>(), departure.port);
  }
  void Finish(Context& sim) const;

  // Passes a message to a flow's sender, if it still has one.
  template <typename M>
  void Tell(Context& sim, uint32_t flow, const M& message) {
    const auto found = senders.find(flow);
    if (found == senders.end()) return;
    found->second.Take({sim, sim.Shared<Scenario>(), ports, flow}, message);
    if (found->second.done()) senders.erase(found);
  }
};

}  // namespace rubato::network

#endif  // RUBATO_MODELS_NETWORK_NODES_H_
