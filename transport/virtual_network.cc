#include "transport/virtual_network.h"

#include <algorithm>

namespace rubato::internal {

VirtualNetwork::VirtualNetwork(HostMap hosts, const NetworkCosts& far, const NetworkCosts& near,
                               std::optional<uint64_t> chaos)
    : map_(std::move(hosts)), far_(far), near_(near), nodes_(map_.workers()) {
  if (chaos) chaos_.emplace(*chaos);
  if (map_.grouped() || far.calls_for_frames()) {
    for (size_t host = 0; host < map_.count(); ++host) hosts_.emplace_back(map_, host);
  }
  for (size_t i = 0; i < nodes_.size(); ++i) {
    nodes_[i].network = this;
    nodes_[i].id = WorkerAt(i);
    ScheduleBy(nodes_[i], Disturbance(2));
  }
}

std::optional<WorkerId> VirtualNetwork::BeginTurn() {
  if (turns_.empty()) return std::nullopt;
  const auto [time, worker] = *turns_.begin();
  Node& node = nodes_[Index(worker)];
  node.spare_turn = turns_.extract(turns_.begin());
  node.turn.reset();
  node.clock = time;
  return worker;
}

void VirtualNetwork::EndTurn(WorkerId worker, Time spent, bool waits) {
  Node& node = nodes_[Index(worker)];
  node.clock += spent + Disturbance(16);
  if (waits && !hosts_.empty()) {
    node.Dispatch(Pace::Stalled());
    const Dock& dock = hosts_[map_.Of(worker)].dock;
    if (!dock.empty()) ScheduleBy(node, dock.DueAt(Pace::Stalled()));
  }
  if (!waits) ScheduleBy(node, node.clock);
  if (!node.inbox.empty()) ScheduleBy(node, node.inbox.begin()->first);
}

VirtualNetwork::Time VirtualNetwork::Launch(Node& from, const NetworkCosts& costs, size_t bytes) {
  from.clock += costs.per_batch;
  return from.clock + costs.latency + Disturbance(3) +
         Time(static_cast<int64_t>(static_cast<double>(bytes) * costs.nanoseconds_per_byte));
}

void VirtualNetwork::Transmit(Node& from, WorkerId to, Batch& batch) {
  const size_t host = map_.Of(from.id);
  const bool is_near = host == map_.Of(to);
  if (!is_near && !hosts_.empty()) {
    from.clock += near_.per_batch;
    return hosts_[host].dock.Add(to, batch);
  }
  const NetworkCosts& costs = is_near ? near_ : far_;
  Time arrival = Launch(from, costs, batch.bytes());
  Time& last = from.last_arrival[to];
  if (!chaos_ || batch.ordered()) arrival = std::max(arrival, last);
  last = std::max(last, arrival);
  Deliver(to, batch, arrival, costs.per_batch);
}

void VirtualNetwork::Transmit(Node& from, size_t host, Dock::Frame frame) {
  size_t bytes = 0;
  for (const Cargo::Item* item : frame) bytes += item->batch.bytes();
  Time& arrival = hosts_[map_.Of(from.id)].last_arrival[host];
  arrival = std::max(arrival, Launch(from, far_, bytes));
  // Whoever gets the first batch takes in the frame for all.
  for (Cargo::Item* item : frame) {
    Deliver(item->to, item->batch, arrival,
            item == frame.front() ? far_.per_batch : near_.per_batch);
  }
}

void VirtualNetwork::Deliver(WorkerId to, Batch& batch, Time arrival, Time cost) {
  Node& receiver = nodes_[Index(to)];
  if (receiver.running.key != kNeverKey) Interrupt(receiver, batch, arrival);
  if (spare_batches_.empty()) {
    receiver.inbox.emplace(arrival, Arrival{std::exchange(batch, {}), cost});
  } else {
    Inbox::node_type& spare = spare_batches_.back();
    spare.key() = arrival;
    spare.mapped().cost = cost;
    std::swap(spare.mapped().batch, batch);
    receiver.inbox.insert(std::move(spare));
    spare_batches_.pop_back();
    batch.Clear();
  }
  ScheduleBy(receiver, arrival);
}

void VirtualNetwork::AllowInterrupt(WorkerId worker, EventKey key,
                                    std::span<const uint8_t> harmless, Time length) {
  Node& node = nodes_[Index(worker)];
  node.running = {key, harmless, node.clock - length};
  for (const auto& [time, arrival] : node.inbox) Interrupt(node, arrival.batch, time);
}

void VirtualNetwork::Interrupt(Node& node, const Batch& batch, Time arrival) {
  const auto dooms = [key = node.running.key, &node](const Message& message) {
    if (key == kNeverKey || message.receiver() != ObjectOf(key)) return false;
    return message.key() == key ||
           (message.key() < key && node.running.harmless[message.type()] == 0);
  };
  if (arrival >= node.clock || std::ranges::none_of(batch.messages, dooms)) return;
  node.running.is_cut_short = true;
  node.clock = std::max(arrival, node.running.start);
  ScheduleBy(node, node.clock);
}

void VirtualNetwork::ScheduleBy(Node& node, Time time) {
  time = std::max(time, node.clock);
  if (node.turn && (*node.turn)->first <= time) return;
  if (node.turn) node.spare_turn = turns_.extract(*node.turn);
  if (node.spare_turn.empty()) {
    node.turn = turns_.emplace(time, node.id).first;
  } else {
    node.spare_turn.value().first = time;
    node.turn = turns_.insert(std::move(node.spare_turn)).position;
  }
}

VirtualNetwork::Time VirtualNetwork::Disturbance(uint64_t odds) {
  if (!chaos_ || (*chaos_)() % odds != 0) return Time(0);
  const uint64_t range = uint64_t{64} << (*chaos_)() % 11;
  return Time((*chaos_)() % range);
}

void VirtualNetwork::Node::Send(WorkerId to, Batch& batch) { network->Transmit(*this, to, batch); }

void VirtualNetwork::Node::Dispatch(const Pace& pace) {
  if (network->hosts_.empty()) return;
  Dock& dock = network->hosts_[network->map_.Of(id)].dock;
  if (dock.empty() || clock < dock.DueAt(pace)) return;
  dock.Dispatch(clock, [this](size_t host, Dock::Frame frame) {
    network->Transmit(*this, host, frame);
    return network->far_.per_batch;
  });
}

VirtualNetwork::Time VirtualNetwork::Node::FrameInterval() const {
  return network->hosts_.empty() ? Time() : network->hosts_[network->map_.Of(id)].dock.Interval();
}

bool VirtualNetwork::Node::Receive(Batch& batch) {
  if (inbox.empty() || inbox.begin()->first > clock) return false;
  constexpr size_t kMostSpares = 64;
  Inbox::node_type first = inbox.extract(inbox.begin());
  Batch& spare = first.mapped().batch;
  std::swap(batch, spare);
  clock += first.mapped().cost;
  // Only small ones are used again, so no large buffer lingers.
  if (network->spare_batches_.size() < kMostSpares && spare.reports.empty() &&
      spare.messages.capacity() <= 8 && spare.payloads.capacity() <= 1024) {
    network->spare_batches_.push_back(std::move(first));
  }
  return true;
}

}  // namespace rubato::internal
