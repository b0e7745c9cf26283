// The model `ns3`, which takes the parameters of `network`, and has ns-3 simulate the same flows on
// the same paths. The links, the queues and the transports are ns-3's. It prints the same table.

#include <ns3/boolean.h>
#include <ns3/config.h>
#include <ns3/drop-tail-queue.h>
#include <ns3/inet-socket-address.h>
#include <ns3/internet-stack-helper.h>
#include <ns3/ipv4-route.h>
#include <ns3/ipv4-routing-protocol.h>
#include <ns3/ipv4.h>
#include <ns3/point-to-point-helper.h>
#include <ns3/point-to-point-net-device.h>
#include <ns3/ppp-header.h>
#include <ns3/simulator.h>
#include <ns3/socket.h>
#include <ns3/string.h>
#include <ns3/tcp-dctcp.h>
#include <ns3/tcp-socket-base.h>
#include <ns3/tcp-socket-factory.h>
#include <ns3/tcp-tx-buffer.h>
#include <ns3/udp-socket-factory.h>
#include <ns3/uinteger.h>

#include <chrono>
#include <cmath>
#include <cstdint>
#include <vector>

#include "models/network/scenario.h"
#include "models/network/units.h"

namespace rubato::network {
namespace {

using ns3::Ipv4Address;
using ns3::Ptr;
using ns3::Simulator;
using Datagram = ns3::Packet;

// Each end of each flow has an address of its own: an even one for the source, and the next.
constexpr uint32_t kFirstAddress = 0x0b000000;
// Connections are made during this time, before the first flow starts.
constexpr Ticks kHeadStart{kTicksPerSecond};

ns3::Time TimeOf(Ticks ticks) { return ns3::PicoSeconds(ticks.count); }

struct Counts {
  int64_t hops = 0;
  int64_t drops = 0;
};

// ns-3's queue, which also marks as DCTCP asks.
class MarkingQueue : public ns3::DropTailQueue<Datagram> {
 public:
  MarkingQueue(int64_t mark, Counts& counts) : mark_(mark), counts_(counts) {}

  bool Enqueue(Ptr<Datagram> packet) override {
    if (GetNBytes() > mark_) {
      ns3::PppHeader link;
      ns3::Ipv4Header ip;
      packet->RemoveHeader(link);
      packet->RemoveHeader(ip);
      if (ip.GetEcn() != ns3::Ipv4Header::ECN_NotECT) ip.SetEcn(ns3::Ipv4Header::ECN_CE);
      packet->AddHeader(ip);
      packet->AddHeader(link);
    }
    const bool fits = DropTailQueue::Enqueue(packet);
    if (Simulator::Now() >= TimeOf(kHeadStart)) ++(fits ? counts_.hops : counts_.drops);
    return fits;
  }

 private:
  int64_t mark_;
  Counts& counts_;
};

// With `mended`, two things in ns-3 3.37 are made to follow the RFCs.

// Without SACK, it goes on counting duplicate acknowledgements as packets that have arrived after
// their recovery is over. It then sends again packets that were never lost.
void ForgetDuplicates(ns3::TcpSocketBase* socket, ns3::TcpSocketState::TcpCongState_t /*from*/,
                      ns3::TcpSocketState::TcpCongState_t to) {
  if (to == ns3::TcpSocketState::CA_OPEN) socket->GetTxBuffer()->ResetRenoSack();
}

// Its DCTCP lets the window fall below one packet, and then waits for a timeout. The least is two.
class FlooredDctcp : public ns3::TcpDctcp {
 public:
  uint32_t GetSsThresh(Ptr<const ns3::TcpSocketState> state, uint32_t in_flight) override {
    return std::max(2 * state->m_segmentSize, TcpDctcp::GetSsThresh(state, in_flight));
  }
};

class FixedRouting : public ns3::Ipv4RoutingProtocol {
 public:
  FixedRouting(const Scenario& scenario, const std::vector<Ptr<ns3::NetDevice>>& devices,
               uint32_t node)
      : scenario_(scenario), devices_(devices), node_(node) {}

  Ptr<ns3::Ipv4Route> RouteOutput(Ptr<Datagram> /*packet*/, const ns3::Ipv4Header& header,
                                  Ptr<ns3::NetDevice> /*device*/,
                                  ns3::Socket::SocketErrno& error) override {
    error = ns3::Socket::ERROR_NOTERROR;
    return RouteTo(header.GetDestination());
  }
  bool RouteInput(Ptr<const Datagram> packet, const ns3::Ipv4Header& header,
                  Ptr<const ns3::NetDevice> device, UnicastForwardCallback forward,
                  MulticastForwardCallback /*multicast*/, LocalDeliverCallback deliver,
                  ErrorCallback /*error*/) override {
    if (scenario_.fabric.IsSwitch(node_)) {
      forward(RouteTo(header.GetDestination()), packet, header);
    } else {
      deliver(packet, header, ipv4_->GetInterfaceForDevice(device));
    }
    return true;
  }
  void SetIpv4(Ptr<ns3::Ipv4> ipv4) override { ipv4_ = ns3::PeekPointer(ipv4); }
  void NotifyInterfaceUp(uint32_t /*interface*/) override {}
  void NotifyInterfaceDown(uint32_t /*interface*/) override {}
  void NotifyAddAddress(uint32_t /*interface*/, ns3::Ipv4InterfaceAddress /*address*/) override {}
  void NotifyRemoveAddress(uint32_t /*interface*/, ns3::Ipv4InterfaceAddress /*address*/) override {
  }
  void PrintRoutingTable(Ptr<ns3::OutputStreamWrapper> /*stream*/,
                         ns3::Time::Unit /*unit*/) const override {}

 private:
  Ptr<ns3::Ipv4Route> RouteTo(Ipv4Address address) const {
    const uint32_t end = address.Get() - kFirstAddress;
    const auto route = ns3::Create<ns3::Ipv4Route>();
    route->SetDestination(address);
    route->SetSource(Ipv4Address(kFirstAddress + (end ^ 1)));
    route->SetGateway(Ipv4Address::GetZero());
    for (const uint32_t forward : scenario_.routes.PathOf(scenario_.flows[end / 2])) {
      const uint32_t port = end % 2 == 1 ? forward : scenario_.fabric.ports()[forward].twin;
      if (scenario_.fabric.ports()[port].node == node_) route->SetOutputDevice(devices_[port]);
    }
    return route;
  }

  const Scenario& scenario_;
  const std::vector<Ptr<ns3::NetDevice>>& devices_;
  uint32_t node_;
  ns3::Ipv4* ipv4_ = nullptr;
};

// The two applications of one flow.
class Transfer {
 public:
  Transfer(const Scenario& scenario, uint32_t number, World& world)
      : scenario_(scenario), flow_(scenario.flows[number]), number_(number), world_(world) {}

  int64_t missing() const { return flow_.bytes - received_; }

  void Install(const ns3::NodeContainer& nodes, bool mended) {
    const ns3::TypeId kind =
        is_tcp() ? ns3::TcpSocketFactory::GetTypeId() : ns3::UdpSocketFactory::GetTypeId();
    sink_ = ns3::Socket::CreateSocket(nodes.Get(flow_.destination), kind);
    sink_->Bind(ns3::InetSocketAddress(Ipv4Address::GetAny(), 1 + flow_.rank));
    if (is_tcp()) {
      sink_->Listen();
      sink_->SetAcceptCallback(ns3::MakeNullCallback<bool, Ptr<ns3::Socket>, const ns3::Address&>(),
                               ns3::MakeCallback(&Transfer::Accept, this));
    } else {
      Accept(sink_, {});
    }
    source_ = ns3::Socket::CreateSocket(nodes.Get(flow_.source), kind);
    source_->Bind();
    if (const auto socket = ns3::DynamicCast<ns3::TcpSocketBase>(source_); socket && mended) {
      socket->TraceConnectWithoutContext(
          "CongState", ns3::MakeBoundCallback(&ForgetDuplicates, ns3::PeekPointer(socket)));
      if (scenario_.control->on_mark != nullptr)
        socket->SetCongestionControlAlgorithm(ns3::CreateObject<FlooredDctcp>());
    }
    const Ticks moment{kHeadStart.count / 2 / std::ssize(scenario_.flows) * number_};
    Simulator::Schedule(TimeOf(moment), &Transfer::Connect, this);
    Simulator::Schedule(TimeOf(kHeadStart + flow_.start), &Transfer::Start, this);
  }

 private:
  bool is_tcp() const { return scenario_.control != nullptr; }

  void Connect() {
    source_->Connect(
        ns3::InetSocketAddress(Ipv4Address(kFirstAddress + 2 * number_ + 1), 1 + flow_.rank));
  }
  void Accept(Ptr<ns3::Socket> socket, const ns3::Address& /*from*/) {  // NOLINT(performance-*)
    socket->SetRecvCallback(ns3::MakeCallback(&Transfer::Receive, this));
  }
  void Start() {
    const int64_t piece = scenario_.payload * (is_tcp() ? 50 : 1);
    for (int64_t sent = 0; sent < flow_.bytes; sent += piece)
      source_->Send(ns3::Create<Datagram>(std::min(piece, flow_.bytes - sent)));
  }
  void Receive(Ptr<ns3::Socket> socket) {  // NOLINT(performance-*)
    while (const Ptr<Datagram> packet = socket->Recv()) {
      received_ += packet->GetSize();
      if (missing() != 0) continue;
      world_.WriteRow(FileId::kStandardOutput, number_, flow_.source, flow_.destination,
                      flow_.bytes, Nanoseconds(flow_.start),
                      Nanoseconds(Ticks{Simulator::Now().GetPicoSeconds()} - kHeadStart));
    }
  }

  const Scenario& scenario_;
  const Flow& flow_;
  uint32_t number_;
  World& world_;
  Ptr<ns3::Socket> source_;
  Ptr<ns3::Socket> sink_;
  int64_t received_ = 0;
};

void Configure(const Settings& settings, const Scenario& scenario) {
  // UDP, IPv4 and PPP, or TCP in place of the first.
  if (scenario.header != (scenario.control == nullptr ? 30 : 42))
    throw InputError("in ns-3, header= is 30 for udp, and else 42");
  if (ns3::Time::GetResolution() != ns3::Time::PS) ns3::Time::SetResolution(ns3::Time::PS);
  const auto set = [](const char* name, const auto& value) {
    ns3::Config::SetDefault(Text("ns3::", name), ns3::StringValue(Text(value)));
  };
  set("TcpL4Protocol::SocketType",
      settings.transport == "dctcp" ? "ns3::TcpDctcp" : "ns3::TcpNewReno");
  set("TcpL4Protocol::RecoveryType", "ns3::TcpClassicRecovery");
  set("TcpSocket::SegmentSize", scenario.payload);
  set("TcpSocket::InitialCwnd", scenario.initial_window);
  set("TcpSocket::DelAckCount", 1);
  set("TcpSocket::DataRetries", 15);
  set("TcpSocket::SndBufSize", 1 << 30);
  set("TcpSocket::RcvBufSize", 1 << 30);
  set("TcpSocket::ConnTimeout", Text(scenario.min_rto.count, "ps"));
  set("TcpSocketBase::MinRto", Text(scenario.min_rto.count, "ps"));
  set("TcpSocketBase::ClockGranularity", "1us");
  set("TcpSocketBase::Sack", "false");
  set("TcpSocketBase::Timestamp", "false");
  set("RttEstimator::InitialEstimation", "20us");
}

// By the number of their port.
void AddDevices(const Scenario& scenario, const ns3::NodeContainer& nodes, Counts& counts,
                std::vector<Ptr<ns3::NetDevice>>& devices) {
  const std::vector<Port>& ports = scenario.fabric.ports();
  devices.resize(ports.size());
  for (uint32_t number = 0; number < ports.size(); ++number) {
    const Port& port = ports[number];
    if (port.loss > 0) throw InputError("its links lose nothing at random");
    if (number < port.twin) {
      ns3::PointToPointHelper link;
      link.DisableFlowControl();
      link.SetDeviceAttribute("DataRate",
                              ns3::DataRateValue(std::llround(8e12 / port.ticks_per_byte)));
      link.SetDeviceAttribute("Mtu", ns3::UintegerValue(65535));
      link.SetChannelAttribute("Delay", ns3::TimeValue(TimeOf(port.delay)));
      const ns3::NetDeviceContainer ends = link.Install(nodes.Get(port.node), nodes.Get(port.peer));
      devices[number] = ends.Get(0);
      devices[port.twin] = ends.Get(1);
    }
    const bool holds_all = scenario.control == nullptr && !scenario.fabric.IsSwitch(port.node);
    const auto queue = ns3::CreateObject<MarkingQueue>(scenario.mark, counts);
    queue->SetMaxSize(
        {ns3::BYTES, static_cast<uint32_t>(
                         holds_all ? INT32_MAX : std::min<int64_t>(INT32_MAX, scenario.buffer))});
    ns3::DynamicCast<ns3::PointToPointNetDevice>(devices[number])->SetQueue(queue);
    const auto ipv4 = nodes.Get(port.node)->GetObject<ns3::Ipv4>();
    const uint32_t interface = ipv4->AddInterface(devices[number]);
    ipv4->AddAddress(interface, {Ipv4Address(0x0a000000 + number), ns3::Ipv4Mask::GetOnes()});
    ipv4->SetUp(interface);
  }
}

// It only hands on the results.
struct Scribe {
  std::vector<std::pair<std::string, double>> samples;

  void Finish(Context& sim) const {
    for (const auto& [name, value] : samples) sim.Record(name, value);
  }
};

struct Twin : Settings {
  using Objects = Types<Scribe>;
  bool mended = false;

  void Declare(Parameters& all) {
    Settings::Declare(all);
    all.Add("mended", &mended, "correct two faults of ns-3's TCP");
  }

  void Build(World& world) const {
    const Scenario scenario = Scenario::Of(*this, world);
    Configure(*this, scenario);
    ns3::NodeContainer nodes(scenario.fabric.size());
    ns3::InternetStackHelper stack;
    stack.SetIpv6StackInstall(false);
    stack.Install(nodes);
    std::vector<Ptr<ns3::NetDevice>> devices;
    for (uint32_t node = 0; node < nodes.GetN(); ++node)
      nodes.Get(node)->GetObject<ns3::Ipv4>()->SetRoutingProtocol(
          ns3::CreateObject<FixedRouting>(scenario, devices, node));
    Counts counts;
    AddDevices(scenario, nodes, counts, devices);
    std::vector<Transfer> transfers;
    transfers.reserve(scenario.flows.size());
    for (uint32_t flow = 0; flow < scenario.flows.size(); ++flow)
      transfers.emplace_back(scenario, flow, world).Install(nodes, mended);

    world.WriteRow(FileId::kStandardOutput, "flow", "source", "destination", "bytes", "start_ns",
                   "finish_ns");
    Simulator::Stop(TimeOf(kHeadStart - Ticks{1}));
    Simulator::Run();
    const auto start = std::chrono::steady_clock::now();
    Simulator::Run();
    Scribe scribe{
        {{"seconds_of_traffic",
          std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count()},
         {"all_hops", counts.hops},
         {"all_drops", counts.drops}}};
    for (const Transfer& transfer : transfers) {
      if (transfer.missing() > 0)
        scribe.samples.emplace_back("unfinished_bytes", transfer.missing());
    }
    Simulator::Destroy();
    world.Add(scribe);
  }
};

RUBATO_MODEL(Twin, "ns3", "The flows of `network`, in ns-3.");

}  // namespace
}  // namespace rubato::network
