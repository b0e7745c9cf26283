#ifndef RUBATO_MODELS_NETWORK_PORTS_H_
#define RUBATO_MODELS_NETWORK_PORTS_H_

#include <algorithm>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "models/network/packet.h"
#include "models/network/scenario.h"
#include "rubato/toolkit.h"

namespace rubato::network {

// The queues of one node. Each is first in, first out, so when a packet comes it is known when it
// will leave. It is sent on at once, to arrive at that time, and a hop takes one event.
class Ports {
 public:
  Ports() = default;
  Ports(const Fabric& fabric, uint32_t node)
      : first_(fabric.FirstPort(node)), queues_(fabric.PortsOf(node).size()) {}

  // Makes the bytes that wait at a port the result `name`, from `since` until its last packet.
  void Watch(uint32_t port, std::string name, Ticks since) {
    levels_.push_back({std::move(name), 0, since});
    queues_[port - first_].level = levels_.size();
  }

  // Puts a packet in the queue of its next step, unless that is full.
  void Forward(Context& sim, const Scenario& scenario, Packet packet) {
    const uint32_t number = scenario.routes[packet.step];
    const Port& port = scenario.fabric.ports()[number];
    Line& line = queues_[number - first_];
    const uint32_t size = scenario.SizeOf(packet);
    const Ticks now = sim.NowTicks();
    line.Release(port, now);
    if (line.free > now) {
      if (line.bytes + size > scenario.buffer) return sim.Record("drops", 1);
      if (line.bytes > scenario.mark && IsMarkable(scenario, packet)) {
        packet.bits |= Packet::kMarked;
        sim.Record("marks", 1);
      }
      line.Add(size);
      if (line.level != 0) sim.SendAt(sim.Self(), line.free, Departure{number});
    }
    if (line.level != 0) levels_[line.level - 1].Set(sim, line.bytes);
    line.free = std::max(line.free, now) + port.TimeFor(size);
    Transmit(sim, port, packet, line.free);
  }

  void Depart(Context& sim, const Scenario& scenario, uint32_t port) {
    Line& line = queues_[port - first_];
    line.Release(scenario.fabric.ports()[port], sim.NowTicks() + Ticks{1});
    levels_[line.level - 1].Set(sim, line.bytes);
  }

  // Keeps a port for `length`, past its queue, and returns when that begins.
  Ticks Reserve(uint32_t port, Ticks now, Ticks length) {
    Ticks& free = queues_[port - first_].free;
    return std::max(now, std::exchange(free, std::max(free, now) + length));
  }

  // Sends a packet whose last byte leaves at `end`.
  void Transmit(Context& sim, const Port& port, Packet packet, Ticks end) {
    ++hops_;
    sim.Check(end + port.delay != Ticks::Never(),
              "its packets would take over 100 days, which is the end of time");
    if (port.loss > 0 && sim.Bernoulli(port.loss)) return sim.Record("losses", 1);
    sim.SendAt(port.receiver, end + port.delay, Packet{packet.bits, packet.step + 1});
  }

  void Finish(Context& sim) const {
    sim.Record("packets_by_node", static_cast<double>(hops_));
    for (Gauge gauge : levels_) {
      if (gauge.bytes > 0) gauge.Set(sim, 0);
    }
  }

  RUBATO_FIELDS(first_, hops_, queues_, levels_);

 private:
  // A Level would go on to the end of the run, which old timers can put long after the last packet.
  struct Gauge {
    void Set(Context& sim, int64_t value) {
      sim.RecordLevel(name, static_cast<double>(std::exchange(bytes, value)),
                      std::exchange(since, sim.NowTicks()));
    }

    std::string name;
    int64_t bytes = 0;
    Ticks since;
  };

  // The packets that wait at a port. The one that it is sending is not among them.
  struct Line {
    void Add(uint32_t size) {
      if (sizes.empty()) next = free;
      sizes.push_back(size);
      bytes += size;
    }
    // Lets go of those whose turn came before `time`.
    void Release(const Port& port, Ticks time) {
      for (; !sizes.empty() && next < time; sizes.pop_front()) {
        const uint32_t size = sizes.front();
        bytes -= size;
        next = next + port.TimeFor(size);
      }
    }

    Ticks free;  // When it will have sent them all.
    Ticks next;  // When the first begins to leave.
    int64_t bytes = 0;
    uint32_t level = 0;  // One more than its index among the levels, if it is watched.
    Queue<uint16_t> sizes;
  };

  static bool IsMarkable(const Scenario& scenario, const Packet& packet) {
    return !packet.Is(Packet::kAck | Packet::kMarked) && scenario.control != nullptr &&
           scenario.control->on_mark != nullptr;
  }

  uint32_t first_ = 0;
  int64_t hops_ = 0;
  std::vector<Line> queues_;
  std::vector<Gauge> levels_;
};

}  // namespace rubato::network

#endif  // RUBATO_MODELS_NETWORK_PORTS_H_
