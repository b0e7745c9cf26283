#include "models/network/scenario.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "models/network/patterns.h"
#include "models/network/units.h"

namespace rubato::network {
namespace {

constexpr int64_t kLargestPacket = 65535;

// The logarithms of these sizes are spread about evenly, from 1 kB to 10 MB.
Empirical MixedSizes() {
  std::vector<double> sizes;
  std::vector<double> shares;
  for (int tenth = 30; tenth <= 70; ++tenth) {
    sizes.push_back(Pow(10, tenth / 10.0));
    shares.push_back(tenth - 30);
  }
  return Empirical::Cumulative(std::move(sizes), std::move(shares));
}

Pattern PatternOf(const Settings& settings, int64_t most_bytes, World& world) {
  if (settings.sizes && settings.bytes) throw InputError("give sizes= or bytes=, and not both");
  if (settings.senders && settings.traffic != "incast")
    throw InputError("senders= is for traffic=incast");
  if (settings.traffic != "poisson" &&
      (settings.load != Settings().load || settings.duration != Settings().duration))
    throw InputError("load= and duration= are for traffic=poisson");
  if (settings.bytes > most_bytes)
    throw InputError("a flow may have ", kMostPackets, " packets, so bytes= is too large");
  Pattern pattern{settings.traffic, MixedSizes(), settings.load,
                  ParseTime("duration", settings.duration, "s"), settings.senders};
  if (settings.sizes) {
    std::vector<std::string> notes;
    pattern.sizes = ReadSizes(world.ReadFile(*settings.sizes), most_bytes, notes);
    for (const std::string& note : notes) world.Note(note);
  } else if (settings.bytes || settings.traffic != "poisson") {
    pattern.sizes =
        Empirical::Weighted({static_cast<double>(settings.bytes.value_or(1'000'000))}, {1});
  }
  return pattern;
}

std::vector<Flow> LoadFlows(const Settings& settings, const Fabric& fabric, World& world) {
  const int64_t most_bytes = kMostPackets * settings.payload;
  if (settings.flows) {
    const Settings plain;
    if (settings.traffic != plain.traffic || settings.sizes || settings.bytes || settings.senders ||
        settings.load != plain.load || settings.duration != plain.duration) {
      throw InputError(
          "flows= lists all the traffic, so leave out traffic, sizes, bytes, load, duration and "
          "senders");
    }
    std::vector<std::string> notes;
    std::vector<Flow> flows = ReadFlows(world.ReadFile(*settings.flows), fabric, most_bytes, notes);
    for (const std::string& note : notes) world.Note(note);
    return flows;
  }
  const std::vector<uint32_t> hosts = ConnectedHosts(fabric);
  size_t others = 0;
  for (uint32_t node = 0; node < fabric.size(); ++node) others += fabric.IsSwitch(node) ? 0 : 1;
  others -= hosts.size();
  if (others > 0)
    world.Note(settings.topology, ": ", others,
               " of its hosts have no path to the rest, and get no traffic");
  return Generate(PatternOf(settings, most_bytes, world), fabric, hosts, world);
}

Topology TopologyOf(const Settings& settings, World& world) {
  const Link host{0, 0, ParseRate("rate", settings.rate), ParseTime("delay", settings.delay, "s"),
                  settings.loss};
  Link fabric = host;
  if (settings.fabric_rate) fabric.rate = ParseRate("fabric_rate", *settings.fabric_rate);
  Topology topology = LoadTopology(world, settings.topology, {host, fabric});
  const Settings plain;
  if (topology.states_all && (settings.rate != plain.rate || settings.fabric_rate ||
                              settings.delay != plain.delay || settings.loss != 0))
    throw InputError(settings.topology,
                     " states all of each link, so leave out rate, fabric_rate, delay and loss");
  return topology;
}

}  // namespace

void Settings::Declare(Parameters& all) {
  all.Add("topology", &topology,
          "a file, fat-tree:K, leaf-spine:LEAVESxSPINESxHOSTS, star:HOSTS or dumbbell:HOSTS");
  all.Add("rate", &rate, "of each link, where no file states it");
  all.Add("fabric_rate", &fabric_rate, "likewise, of the links between switches; else the same");
  all.Add("delay", &delay, "of each link, where no file states it");
  all.Add("loss", &loss, "the share of packets that a link loses, where no file states it")
      .AtLeast(0)
      .AtMost(1);

  all.Add("flows", &flows, "a file of flows, in place of any other traffic");
  all.Add("traffic", &traffic, "who sends to whom").OneOf({"poisson", "permutation", "incast"});
  all.Add("sizes", &sizes,
          "a file with the distribution of flow sizes; else 1 kB to 10 MB for poisson");
  all.Add("bytes", &bytes, "one size for all flows; else 1 MB for permutation and incast")
      .AtLeast(1);
  all.Add("load", &load, "of poisson: the share of its link's rate that each host offers")
      .Above(0)
      .AtMost(100);
  all.Add("duration", &duration, "of poisson: for how long flows start");
  all.Add("senders", &senders, "of incast: flows to the first host; else one from each other")
      .AtLeast(1)
      .AtMost(kMostFlows);

  std::vector<std::string> transports = {"udp"};
  for (const auto& [name, control] : internal::CongestionControl::All()) transports.push_back(name);
  all.Add("transport", &transport, "how a flow is sent").OneOf(transports);
  all.Add("payload", &payload, "the most bytes of data in a packet")
      .AtLeast(1)
      .AtMost(kLargestPacket);
  all.Add("header", &header, "bytes that each packet adds").AtMost(kLargestPacket);
  all.Add("buffer", &buffer, "bytes that may wait at each port").AtLeast(0).MayChange();
  all.Add("mark", &mark,
          "a packet that finds more bytes waiting is marked; else a tenth of the buffer")
      .AtLeast(0)
      .MayChange();
  all.Add("initial_window", &initial_window, "in packets").AtLeast(1).AtMost(1e6).MayChange();
  all.Add("max_window", &max_window, "in packets; else there is no limit").AtLeast(1).MayChange();
  all.Add("min_rto", &min_rto, "the shortest timeout before a retransmission").MayChange();
  all.Add("watch", &watch, "record the queues of so many of the busiest ports").AtMost(1000);
}

Scenario Scenario::Of(const Settings& settings, World& world) {
  if (settings.payload + settings.header > kLargestPacket)
    throw InputError("payload and header may add up to ", kLargestPacket, " bytes");
  const Ticks min_rto = ParseTime("min_rto", settings.min_rto, "s");
  const Topology topology = TopologyOf(settings, world);
  Fabric fabric(topology);
  std::vector<Flow> flows = LoadFlows(settings, fabric, world);
  Routes routes(fabric, flows, world.Bits(), [&](const Flow& flow) {
    throw InputError(settings.flows.value_or(""), ":", flow.line, ": there is no path from node ",
                     flow.source, " to node ", flow.destination, " in ", settings.topology,
                     ", where only switches forward");
  });
  std::vector<uint32_t> incoming(fabric.size());
  for (Flow& flow : flows) flow.rank = incoming[flow.destination]++;
  std::vector<uint32_t> by_source(flows.size());
  std::iota(by_source.begin(), by_source.end(), 0);
  std::ranges::stable_sort(by_source, {},
                           [&](uint32_t i) { return std::pair(flows[i].source, flows[i].start); });
  std::vector<uint32_t> by_destination = by_source;
  std::ranges::sort(by_destination, {},
                    [&](uint32_t i) { return std::pair(flows[i].destination, i); });
  const auto& controls = internal::CongestionControl::All();
  const auto control = controls.find(settings.transport);
  return {std::move(fabric),
          topology.hosts_are_nominal,
          std::move(flows),
          std::move(routes),
          std::move(by_source),
          std::move(by_destination),
          control != controls.end() ? &control->second : nullptr,
          settings.payload,
          settings.header,
          settings.buffer,
          settings.mark.value_or(settings.buffer / 10),
          settings.initial_window,
          static_cast<double>(settings.max_window.value_or(kMostPackets)),
          min_rto};
}

Ticks Scenario::IdealTimeOf(const Flow& flow) const {
  const int64_t full_packets = PacketsOf(flow) - 1;
  Ticks first;    // When the first packet reaches the port.
  Ticks slowest;  // The full ones follow it at this interval.
  Ticks last;     // When the last one reaches it.
  for (const uint32_t number : routes.PathOf(flow)) {
    const Port& port = fabric.ports()[number];
    first = first + port.TimeFor(full_size());
    slowest = std::max(slowest, port.TimeFor(full_size()));
    if (full_packets > 0) last = std::max(last, first + slowest * (full_packets - 1));
    last = last + port.TimeFor(LastSizeOf(flow)) + port.delay;
    first = first + port.delay;
  }
  return last;
}

Ticks Scenario::RoundTripOf(const Flow& flow) const {
  Ticks time;
  for (const uint32_t number : routes.PathOf(flow)) {
    const Port& port = fabric.ports()[number];
    time = time + port.TimeFor(full_size()) + port.TimeFor(ack_size()) + port.delay * 2;
  }
  return time;
}

std::vector<uint32_t> Scenario::BusiestPorts(size_t count) const {
  std::vector<double> busy(fabric.ports().size());
  for (const Flow& flow : flows) {
    // A host holds its own datagrams back, so they never wait in its queue.
    for (const uint32_t port : routes.PathOf(flow).subspan(control == nullptr ? 1 : 0))
      busy[port] += static_cast<double>(flow.bytes) * fabric.ports()[port].ticks_per_byte;
  }
  std::vector<uint32_t> ports;
  for (uint32_t port = 0; port < busy.size(); ++port) {
    if (busy[port] > 0) ports.push_back(port);
  }
  std::ranges::stable_sort(ports, std::greater<>(), [&](uint32_t port) { return busy[port]; });
  ports.resize(std::min(count, ports.size()));
  return ports;
}

}  // namespace rubato::network
