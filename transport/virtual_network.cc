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
  turns_.erase(turns_.begin());
  Node& node = nodes_[Index(worker)];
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

void VirtualNetwork::Transmit(Node& from, WorkerId to, Batch batch) {
  const size_t bytes = batch.messages.size() * sizeof(Message) + batch.payloads.size() +
                       batch.controls.size() * sizeof(Control) + batch.report.size();
  from.clock += costs_.per_batch;
  Time arrival =
      from.clock + costs_.latency + Disturbance(3) +
      Time(static_cast<int64_t>(static_cast<double>(bytes) * costs_.nanoseconds_per_byte));
  Time& last = from.last_arrival[to];
  if (!chaos_ || batch.ordered()) arrival = std::max(arrival, last);
  last = std::max(last, arrival);
  Node& receiver = nodes_[Index(to)];
  receiver.inbox.emplace(arrival, std::move(batch));
  ScheduleBy(receiver, arrival);
}

void VirtualNetwork::ScheduleBy(Node& node, Time time) {
  time = std::max(time, node.clock);
  if (node.turn && *node.turn <= time) return;
  if (node.turn) turns_.erase({*node.turn, node.id});
  node.turn = time;
  turns_.emplace(time, node.id);
}

VirtualNetwork::Time VirtualNetwork::Disturbance(uint64_t odds) {
  if (!chaos_ || (*chaos_)() % odds != 0) return Time(0);
  const uint64_t range = uint64_t{64} << (*chaos_)() % 11;
  return Time((*chaos_)() % range);
}

void VirtualNetwork::Node::Send(WorkerId to, Batch& batch) {
  network->Transmit(*this, to, std::exchange(batch, Batch{}));
}

bool VirtualNetwork::Node::Receive(Batch& batch) {
  if (inbox.empty() || inbox.begin()->first > clock) return false;
  batch = std::move(inbox.begin()->second);
  inbox.erase(inbox.begin());
  clock += network->costs_.per_batch;
  return true;
}

}  // namespace rubato::internal
