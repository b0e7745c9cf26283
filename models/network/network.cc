#include <algorithm>

#include "models/network/nodes.h"
#include "models/network/units.h"

namespace rubato::network {
namespace {

struct Network : Settings {
  using Objects = Types<Host, Switch>;
  using Messages = Types<Packet, Opening, Burst, Timeout, Departure>;

  void Build(World& world) const {
    world.SetTicksPerUnit(kTicksPerSecond);
    const Scenario& scenario = world.Share(Scenario::Of(*this, world));
    const Fabric& fabric = scenario.fabric;
    for (const uint32_t node : fabric.order()) {
      if (fabric.IsSwitch(node)) {
        world.Add(Switch{Ports(fabric, node)}, Text("switch-", node));
      } else {
        world.Add(HostAt(scenario, node), Text("host-", node));
      }
    }
    const auto object_of = [&](const Port& port) { return fabric.ports()[port.twin].receiver; };
    for (const Port& port : fabric.ports()) {
      world.Link(object_of(port), port.receiver, port.delay + port.TimeFor(scenario.ack_size()));
      if (!scenario.hosts_are_nominal || fabric.IsSwitch(port.node)) continue;
      for (const ObjectId id : {object_of(port), port.receiver}) world.Group(id, port.node);
    }
    for (const uint32_t number : scenario.BusiestPorts(watch)) {
      const Port& port = fabric.ports()[number];
      const ObjectId id = object_of(port);
      Ports& ports =
          fabric.IsSwitch(port.node) ? world.Get<Switch>(id).ports : world.Get<Host>(id).ports;
      ports.Watch(number, Text("queue_bytes.", port.node, "-to-", port.peer),
                  std::ranges::min(scenario.flows, {}, &Flow::start).start);
    }
    world.WriteRow(FileId::kStandardOutput, "flow", "source", "destination", "bytes", "start_ns",
                   "finish_ns");
  }

  static Host HostAt(const Scenario& scenario, uint32_t node) {
    const std::span<const uint32_t> own = scenario.FlowsFrom(node);
    Host host{Ports(scenario.fabric, node), node};
    host.next_flow = own.data() - scenario.by_source.data();
    host.end_of_flows = host.next_flow + own.size();
    host.has_finished.resize(scenario.FlowsTo(node).size());
    return host;
  }
};

RUBATO_MODEL(Network, "network",
             "A packet network: flows of UDP, TCP or DCTCP through switches with queues.\n"
             "It prints a row of CSV for each flow that finishes. The unit of time is a second.");

}  // namespace

}  // namespace rubato::network
