#include "runtime/tuning/planned_worker.h"

#include <algorithm>
#include <utility>

#include "runtime/kernel/transfer/handover.h"
#include "runtime/kernel/transfer/snapshot.h"
#include "runtime/tuning/charges.h"
#include "runtime/tuning/orders.h"
#include "runtime/tuning/planner.h"

namespace rubato::internal {
namespace {

void Add(Shard& shard, PlannedWorker::Work& work) {
  const Counters& counters = shard.counters;
  work.events += counters.executed_events;
  work.coasted_events += counters.coasted_events;
  work.saved_states += counters.states_saved;
  work.undone_events += counters.rolled_back_events;
  work.messages +=
      counters.remote_messages + counters.remote_antimessages + counters.remote_arrivals;
  work.copied_bytes += counters.copied_bytes;
  work.computed += shard.context.computed();
  work.committed_computation += shard.ledger.computed();
}

int64_t ItemsIn(Shard& shard) {
  return static_cast<int64_t>(shard.objects.size() + shard.pending.size());
}

}  // namespace

PlannedWorker::PlannedWorker(WorkerId id, Plans& plans, Endpoint& endpoint,
                             const Headquarters* headquarters, std::atomic<int64_t>& process_bytes)
    : id_(id),
      plans_(plans),
      endpoint_(endpoint),
      headquarters_(headquarters),
      process_bytes_(process_bytes),
      network_(id, endpoint),
      plan_(plans.first()),
      meter_(plans, endpoint) {
  network_.Begin(0, plan_->workers);
  const Cut* start = plan_->plan.start;
  Outset outset;
  // Only the first worker needs to know the latest event, which takes a pass over the cut.
  if (start != nullptr)
    outset =
        headquarters != nullptr ? OutsetOf(*start) : Outset{start->time, {}, start->lead_bytes};
  StartMachine(outset);
  if (!plans.replans()) return;
  meter_.Watch(machine_.get());
  if (headquarters != nullptr) {
    planner_ =
        std::make_unique<Planner>(plans, headquarters->tuning, network_, headquarters->collector);
  }
}

PlannedWorker::~PlannedWorker() = default;

void PlannedWorker::StartMachine(const Outset& outset) {
  const std::optional<WorkerId> number = plan_->NumberOf(id_);
  if (!number) return;
  Collector* collector = headquarters_ != nullptr ? &headquarters_->collector : nullptr;
  if (collector != nullptr) collector->BeginPlan(plan_->workers);
  machine_ = std::make_unique<WorkerMachine>(
      *number, plan_->plan, outset, plans_.replans() ? network_ : endpoint_, collector,
      collector != nullptr ? static_cast<CutTaker*>(this) : nullptr, process_bytes_);
}

bool PlannedWorker::Due(std::chrono::nanoseconds now) {
  return headquarters_->checkpointer != nullptr && headquarters_->checkpointer->Due(now);
}

std::optional<std::chrono::nanoseconds> PlannedWorker::alarm() const {
  return planner_ ? planner_->alarm() : std::nullopt;
}

// Each kind of work has a step to itself, so that a simulated clock tells them apart.
bool PlannedWorker::StepWithPlanning() {
  if (std::optional<Gauge> gauge = meter_.Step()) network_.Post(WorkerAt(0), std::move(*gauge));
  if (network_.has_notes()) {
    if (machine_) machine_->Pause();
    network_.Flush();
    if (std::optional<std::pair<WorkerId, Note>> note = network_.TakeNote())
      Hear(note->first, std::move(note->second));
    return true;
  }
  if (!deliveries_.empty() && Advance()) return true;
  if (poll_ && deliveries_.empty()) {
    meter_.Ask(*std::exchange(poll_, std::nullopt));
    return true;
  }
  if (!machine_) {
    network_.Drain();
    return network_.has_notes();
  }
  const bool busy = machine_->Step();
  if (planner_ && !machine_->starting()) planner_->Step(machine_->effort().clock);
  return busy || network_.has_notes();
}

void PlannedWorker::Hear(WorkerId from, Note note) {
  if (const Poll* poll = std::get_if<Poll>(&note)) {
    poll_ = *poll;
  } else if (Gauge* gauge = std::get_if<Gauge>(&note)) {
    planner_->Hear(from, std::move(*gauge));
  } else if (Order* order = std::get_if<Order>(&note)) {
    deliveries_[order->plan].order = std::move(*order);
  } else {
    auto& parcel = std::get<Parcel>(note);
    Delivery& delivery = deliveries_[parcel.plan];
    if (!parcel.part.empty()) delivery.parts.push_back(std::move(parcel.part));
    if (parcel.is_last) ++delivery.senders;
    parcel.outset.latest = std::max(parcel.outset.latest, delivery.outset.latest);
    delivery.outset = parcel.outset;
  }
}

bool PlannedWorker::Advance() {
  Delivery& delivery = deliveries_.begin()->second;
  if (!delivery.order || (machine_ && !machine_->plans_end())) return false;
  if (!next_plan_) {
    HandOver(*delivery.order, delivery);
    return true;
  }
  if (delivery.senders < delivery.order->senders) return false;
  BeginPlan(delivery);
  deliveries_.erase(deliveries_.begin());
  return true;
}

void PlannedWorker::HandOver(const Order& order, Delivery& delivery) {
  next_plan_ = plans_.Get(order.plan, ArrangementOf(order));
  const Blueprint& blueprint = plan_->plan.blueprint;
  earlier_.tuning +=
      (std::ssize(blueprint.types) + std::ssize(blueprint.links.all())) * kPlanningStep;
  if (!machine_) return;
  machine_->Pause();
  const Outset& outset = *machine_->plans_end();
  delivery.outset = {outset.time, std::max(outset.latest, delivery.outset.latest),
                     outset.lead_bytes};

  Leavers leavers =
      PackLeavers(machine_->shard(), next_plan_->directory, next_plan_->NumberOf(id_));
  earlier_.tuning += ItemsIn(machine_->shard()) * kKeptItem + leavers.items * kPackedItem;
  for (const WorkerId receiver : order.receivers) {
    std::vector<std::string>& parts = leavers.parts[next_plan_->NumberOf(receiver).value()];
    if (parts.empty()) parts.emplace_back();
    for (size_t i = 0; i < parts.size(); ++i) {
      network_.Post(receiver,
                    Parcel{order.plan, outset, std::move(parts[i]), i + 1 == parts.size()});
    }
  }
}

void PlannedWorker::BeginPlan(const Delivery& delivery) {
  meter_.Watch(nullptr);
  const std::shared_ptr<const PlacedPlan> last_plan = std::exchange(plan_, std::move(next_plan_));
  const std::unique_ptr<WorkerMachine> last = std::move(machine_);
  if (last) Add(last->shard(), earlier_);
  network_.Begin(delivery.order->plan, plan_->workers);
  StartMachine(delivery.outset);
  if (!machine_) return;
  Shard& shard = machine_->shard();
  const int64_t kept =
      TakeOver(shard, last ? &last->shard() : nullptr, delivery.parts, delivery.outset.time);
  earlier_.tuning += kept * kKeptItem + (ItemsIn(shard) - kept) * kPackedItem;
  meter_.Watch(machine_.get());
  if (planner_) planner_->PlanBegun(delivery.outset.time);
}

PlannedWorker::Work PlannedWorker::work() const {
  Work work = earlier_;
  if (machine_) Add(machine_->shard(), work);
  work.copied_bytes += network_.note_bytes();
  work.tuning += meter_.spent();
  if (planner_) work.tuning += planner_->spent();
  return work;
}

}  // namespace rubato::internal
