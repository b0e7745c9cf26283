#include "models/network/nodes.h"

#include <algorithm>

#include "models/network/units.h"

namespace rubato::network {
namespace {

// So many datagrams are sent in one event. More would only take memory.
constexpr uint32_t kBurst = 16;

const char* SlowdownBySize(int64_t bytes) {
  if (bytes <= 10'000) return "slowdown.0-10kB";
  if (bytes <= 100'000) return "slowdown.10-100kB";
  return bytes <= 1'000'000 ? "slowdown.100-1000kB" : "slowdown.1000kB+";
}

void ReportFinish(Context& sim, const Scenario& scenario, uint32_t number) {
  const Flow& flow = scenario.flows[number];
  sim.Print(number, ',', flow.source, ',', flow.destination, ',', flow.bytes, ',',
            Nanoseconds(flow.start), ',', Nanoseconds(sim.NowTicks()));
  if (flow.start < sim.WarmUpTicks()) return;
  const auto time = static_cast<double>((sim.NowTicks() - flow.start).count);
  const double slowdown = time / static_cast<double>(scenario.IdealTimeOf(flow).count);
  sim.Record("completion_us", time / 1e6);
  sim.Record("slowdown", slowdown);
  sim.Record(SlowdownBySize(flow.bytes), slowdown);
}

}  // namespace

void Host::Start(Context& sim) const {
  const auto& scenario = sim.Shared<Scenario>();
  if (next_flow < end_of_flows)
    sim.SendAt(sim.Self(), scenario.flows[scenario.by_source[next_flow]].start, Opening{});
}

void Host::On(Context& sim, const Opening& /*opening*/) {
  const auto& scenario = sim.Shared<Scenario>();
  for (; next_flow < end_of_flows; ++next_flow) {
    const uint32_t number = scenario.by_source[next_flow];
    const Flow& flow = scenario.flows[number];
    if (flow.start > sim.NowTicks()) break;
    if (scenario.control != nullptr) {
      senders[number].Start({sim, scenario, ports, number});
      continue;
    }
    const uint32_t exit = scenario.routes[flow.first_step];
    const Port& port = scenario.fabric.ports()[exit];
    const Ticks length = port.TimeFor(scenario.full_size()) * (scenario.PacketsOf(flow) - 1) +
                         port.TimeFor(scenario.LastSizeOf(flow));
    sim.SendAt(sim.Self(), ports.Reserve(exit, sim.NowTicks(), length), Burst{number, 0});
  }
  Start(sim);
}

void Host::On(Context& sim, const Burst& burst) {
  const auto& scenario = sim.Shared<Scenario>();
  const Flow& flow = scenario.flows[burst.flow];
  const Port& port = scenario.fabric.ports()[scenario.routes[flow.first_step]];
  const uint32_t end = std::min(burst.number + kBurst, scenario.PacketsOf(flow));
  Ticks time = sim.NowTicks();
  for (uint32_t number = burst.number; number < end; ++number) {
    const Packet packet = scenario.PacketOf(flow, number);
    time = time + port.TimeFor(scenario.SizeOf(packet));
    ports.Transmit(sim, port, packet, time);
  }
  if (end < scenario.PacketsOf(flow)) sim.SendAt(sim.Self(), time, Burst{burst.flow, end});
}

void Host::On(Context& sim, const Packet& packet) {
  const auto& scenario = sim.Shared<Scenario>();
  const uint32_t number = scenario.routes[packet.step];
  if (packet.Is(Packet::kAck)) return Tell(sim, number, packet);

  const Flow& flow = scenario.flows[number];
  auto found = receivers.find(number);
  if (found == receivers.end() && has_finished[flow.rank] == 0)
    found = receivers.try_emplace(number).first;
  uint32_t missing = 0;
  if (found == receivers.end()) {
    missing = scenario.PacketsOf(flow);
  } else {
    Receiver& receiver = found->second;
    // A datagram comes once or never, so its number need not be kept.
    if (scenario.control == nullptr || receiver.Add(scenario.NumberOf(flow, packet)))
      receiver.bytes += scenario.SizeOf(packet) - scenario.header;
    missing = receiver.missing;
    if (receiver.bytes == flow.bytes) {
      receivers.erase(found);
      has_finished.Mutable(flow.rank) = 1;
      ReportFinish(sim, scenario, number);
    }
  }
  if (scenario.control == nullptr) return;
  ports.Forward(
      sim, scenario,
      {missing | Packet::kAck | (packet.bits & Packet::kMarked), Routes::FirstStepBack(flow)});
}

void Host::Finish(Context& sim) const {
  ports.Finish(sim);
  const auto& scenario = sim.Shared<Scenario>();
  for (const uint32_t number : scenario.FlowsTo(node)) {
    const Flow& flow = scenario.flows[number];
    if (has_finished[flow.rank] != 0) continue;
    const auto found = receivers.find(number);
    sim.Record(
        "unfinished_bytes",
        static_cast<double>(flow.bytes - (found != receivers.end() ? found->second.bytes : 0)));
  }
}

}  // namespace rubato::network
