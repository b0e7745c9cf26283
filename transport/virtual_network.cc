#include "transport/virtual_network.h"

#include <algorithm>

namespace rubato::internal {

VirtualNetwork::VirtualNetwork(size_t workers, const NetworkCosts& costs,
                               std::optional<uint64_t> chaos)
    : costs_(costs), nodes_(workers) {
  if (chaos) chaos_.emplace(*chaos);
  for (size_t i = 0; i < workers; ++i) {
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
  if (!waits) ScheduleBy(node, node.clock);
  if (!node.inbox.empty()) ScheduleBy(node, node.inbox.begin()->first);
}

void VirtualNetwork::Transmit(Node& from, WorkerId to, Batch& batch) {
  size_t bytes = batch.messages.size() * sizeof(Message) + batch.payloads.size() +
                 batch.controls.size() * sizeof(Control);
  for (const std::string& report : batch.reports) bytes += report.size();
  from.clock += costs_.per_batch;
  Time arrival =
      from.clock + costs_.latency + Disturbance(3) +
      Time(static_cast<int64_t>(static_cast<double>(bytes) * costs_.nanoseconds_per_byte));
  Time& last = from.last_arrival[to];
  if (!chaos_ || batch.ordered()) arrival = std::max(arrival, last);
  last = std::max(last, arrival);
  Node& receiver = nodes_[Index(to)];
  if (spare_batches_.empty()) {
    receiver.inbox.emplace(arrival, std::exchange(batch, {}));
  } else {
    Inbox::node_type& spare = spare_batches_.back();
    spare.key() = arrival;
    std::swap(spare.mapped(), batch);
    receiver.inbox.insert(std::move(spare));
    spare_batches_.pop_back();
    batch.Clear();
  }
  ScheduleBy(receiver, arrival);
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

bool VirtualNetwork::Node::Receive(Batch& batch) {
  if (inbox.empty() || inbox.begin()->first > clock) return false;
  constexpr size_t kMostSpares = 64;
  Inbox::node_type first = inbox.extract(inbox.begin());
  std::swap(batch, first.mapped());
  // Only small ones are used again, so no large buffer lingers.
  if (network->spare_batches_.size() < kMostSpares && first.mapped().reports.empty() &&
      first.mapped().messages.capacity() <= 8 && first.mapped().payloads.capacity() <= 1024) {
    network->spare_batches_.push_back(std::move(first));
  }
  clock += network->costs_.per_batch;
  return true;
}

}  // namespace rubato::internal
