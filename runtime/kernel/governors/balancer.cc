#include "runtime/kernel/governors/balancer.h"

#include <algorithm>
#include <map>
#include <utility>

#include "runtime/kernel/transfer/migration.h"
#include "runtime/model/world.h"

namespace rubato::internal {
namespace {

// A smaller difference in utilization may be noise, and is not worth the rollbacks of a move.
constexpr double kLeastDifference = 0.08;
// Of the difference. Half would even out like workers, but would swing to and fro with a slow one.
constexpr double kMovedShare = 0.45;
constexpr std::chrono::nanoseconds kShortEvent{500};
constexpr uint32_t kStrideOfShortEvents = 7;
constexpr std::chrono::nanoseconds kLeastEvent{50};
constexpr double kFixedPoint = 1e6;
// A period of a few long events says little, so it is drawn out.
constexpr int64_t kLeastEvents = 16;

}  // namespace

Balancer::Balancer(const Plan& plan, Shard& shard, Executor& executor)
    : plan_(plan), shard_(shard), executor_(executor) {
  shard.probes.push_back(this);
}

// A simulated clock stands still during a step, so there only Compute tells events apart.
std::chrono::nanoseconds Balancer::Clock() const {
  return plan_.blueprint.simulates_clock ? shard_.context.computed()
                                         : std::chrono::steady_clock::now().time_since_epoch();
}

void Balancer::Running(const Event& /*event*/) {
  if (++untimed_ >= stride_) event_start_ = Clock();
}

void Balancer::Ran(const Event& event, std::span<const Message> /*sent*/,
                   std::string& /*effects*/) {
  if (untimed_ < stride_) return;
  untimed_ = 0;
  work_[event.object()] += (kLeastEvent + Clock() - event_start_).count();
}

// A step is timed up to the next, since a simulated clock moves only between steps.
bool Balancer::EndStep(std::chrono::nanoseconds start) {
  if (paused_) {
    latest_.time = start;
    period_start_.reset();
  } else {
    Measure(start);
  }
  since_.executed = shard_.counters.executed_events;
  since_.rolled_back = shard_.counters.rolled_back_events;
  return false;
}

// A step that ran events counts whole, since a worker that shares its core tends to lose it as it
// sends, and would else seem idle.
void Balancer::Measure(std::chrono::nanoseconds now) {
  Sample end{now, latest_.busy, since_.executed, since_.rolled_back};
  if (end.executed != latest_.executed) end.busy += now - latest_.time;
  latest_ = end;
  if (!period_start_) period_start_ = end;
  const Sample start = *period_start_;
  const std::chrono::duration<double, std::nano> worked = end.busy - start.busy;
  const auto elapsed = end.time - start.time;
  const auto executed = static_cast<double>(end.executed - start.executed);
  if (elapsed < plan_.settings.balance_period ||
      (executed < kLeastEvents && 2 * worked > elapsed)) {
    return;
  }
  period_start_ = end;
  const auto undone = static_cast<double>(end.rolled_back - start.rolled_back);
  utilization_ = worked / elapsed * std::max(0.0, 1 - undone / std::max(1.0, executed));
  stride_ = worked < executed * kShortEvent ? kStrideOfShortEvents : 1;
  earlier_work_ = std::exchange(work_, {});

  if (plan_.weights[Index(shard_.self)] == 0) return;
  const size_t workers = plan_.topology.workers();
  const WorkerId partner =
      WorkerAt((Index(shard_.self) + 1 + periods_++ % (workers - 1)) % workers);
  shard_.outbox.For(partner).controls.push_back(
      {.kind = kUtilization, .count = static_cast<int64_t>(*utilization_ * kFixedPoint)});
}

bool Balancer::Receive(WorkerId from, const Control& control) {
  if (control.kind == kObjectMoved) shard_.locator->Hear(control);
  if (control.kind != kUtilization) return control.kind == kObjectMoved;
  const double theirs = static_cast<double>(control.count) / kFixedPoint;
  if (utilization_ && !handover_ && *utilization_ - theirs >= kLeastDifference) {
    handover_ = {from, kMovedShare * (1 - theirs / *utilization_)};
  }
  return true;
}

// It takes from the end of its range of ids that faces the receiver, since neighbours in that order
// tend to talk.
std::vector<ObjectId> Balancer::Choose(const Handover& handover) {
  struct Unit {
    int64_t work = 0;
    bool movable = true;
    std::vector<ObjectId> objects;
  };
  const std::vector<uint32_t>& groups = plan_.blueprint.groups;
  const int64_t direction = handover.to > shard_.self ? -1 : 1;
  std::map<int64_t, Unit> units;
  double total = 0;
  for (ObjectTable::Cursor at(shard_.objects); !at.done(); at.Next()) {
    const ObjectId id = at.id();
    if (Index(id) >= plan_.blueprint.object_count()) break;
    const uint32_t group = Index(id) < groups.size() ? groups[Index(id)] : 0;
    const auto found = earlier_work_.find(id);
    const int64_t work = found == earlier_work_.end() ? 0 : found->second;
    if (work == 0 && group == 0) continue;
    const int64_t order = group != 0 ? group : kMaxObjects + 1 + static_cast<int64_t>(id);
    Unit& unit = units[direction * order];
    unit.work += work;
    unit.movable &= MayMigrate(shard_, id);
    unit.objects.push_back(id);
    total += static_cast<double>(work);
  }
  std::vector<ObjectId> chosen;
  double wanted = handover.share * total;
  for (const auto& [order, unit] : units) {
    if (!unit.movable || unit.work == 0 || static_cast<double>(unit.work) >= 2 * wanted) continue;
    wanted -= static_cast<double>(unit.work);
    chosen.insert(chosen.end(), unit.objects.begin(), unit.objects.end());
  }
  return chosen;
}

// An object leaves at the horizon, so that must not pass the worker's next event.
void Balancer::AddTo(GvtTree::Sample& report, bool /*quiet*/) {
  if (handover_) report.horizon = std::min(report.horizon, report.time);
}

void Balancer::EndRound(const RoundResult& round) {
  const Instant split = round.gvt.horizon;
  paused_ = round.Has(kCut) || round.gvt.time == Instant::Never();
  if (paused_ || KeyOf(split) >= shard_.end) handover_.reset();
  if (!handover_ || shard_.Earliest() < KeyOf(split) || executor_.safe() > split) return;
  const Handover handover = *std::exchange(handover_, std::nullopt);
  const std::vector<ObjectId> chosen = Choose(handover);
  if (!chosen.empty()) Emigrate(shard_, executor_, chosen, handover.to, split);
  utilization_.reset();
  period_start_.reset();
  work_.clear();
}

}  // namespace rubato::internal
