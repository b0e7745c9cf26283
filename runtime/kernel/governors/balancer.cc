#include "runtime/kernel/governors/balancer.h"

#include <algorithm>
#include <map>
#include <utility>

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

Balancer::Balancer(WorkerId self, const Plan& plan, Executor& executor)
    : self_(self), plan_(plan), executor_(executor) {
  executor.Watch(*this);
}

// A simulated clock stands still during a step, so there only Compute tells events apart.
std::chrono::nanoseconds Balancer::Clock() const {
  return plan_.blueprint.simulates_clock ? executor_.computed()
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

// A step that ran events counts whole, since a worker that shares its core tends to lose it as it
// sends, and would else seem idle.
void Balancer::Measure(std::chrono::nanoseconds now) {
  const Counters& counters = executor_.counters();
  Sample end{now, latest_.busy, counters.executed_events, counters.rolled_back_events};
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

  if (plan_.weights[Index(self_)] == 0) return;
  const size_t workers = plan_.topology.workers();
  const WorkerId partner = WorkerAt((Index(self_) + 1 + periods_++ % (workers - 1)) % workers);
  executor_.outbox().For(partner).controls.push_back(
      {.kind = kUtilization, .count = static_cast<int64_t>(*utilization_ * kFixedPoint)});
}

void Balancer::Receive(WorkerId from, const Control& offer) {
  const double theirs = static_cast<double>(offer.count) / kFixedPoint;
  if (!utilization_ || handover_ || *utilization_ - theirs < kLeastDifference) return;
  handover_ = {from, kMovedShare * (1 - theirs / *utilization_)};
}

// It takes from the end of its range of ids that faces the receiver, since neighbours in that order
// tend to talk.
std::vector<ObjectId> Balancer::Choose(const Handover& handover) {
  struct Unit {
    int64_t work = 0;
    std::vector<ObjectId> objects;
  };
  const std::vector<uint32_t>& groups = plan_.blueprint.groups;
  const int64_t direction = handover.to > self_ ? -1 : 1;
  std::map<int64_t, Unit> units;
  double total = 0;
  for (const ObjectId id : executor_.objects().Residents()) {
    const uint32_t group = Index(id) < groups.size() ? groups[Index(id)] : 0;
    const auto found = earlier_work_.find(id);
    const int64_t work = found == earlier_work_.end() ? 0 : found->second;
    if (work == 0 && group == 0) continue;
    const int64_t order = group != 0 ? group : kMaxObjects + 1 + static_cast<int64_t>(id);
    Unit& unit = units[direction * order];
    unit.work += work;
    unit.objects.push_back(id);
    total += static_cast<double>(work);
  }
  std::vector<ObjectId> chosen;
  double wanted = handover.share * total;
  for (const auto& [order, unit] : units) {
    if (unit.work == 0 || static_cast<double>(unit.work) >= 2 * wanted) continue;
    wanted -= static_cast<double>(unit.work);
    chosen.insert(chosen.end(), unit.objects.begin(), unit.objects.end());
  }
  return chosen;
}

void Balancer::HandOver(Instant gvt) {
  const std::optional<Handover> handover = std::exchange(handover_, std::nullopt);
  if (!handover || KeyOf(gvt) >= executor_.end()) return;
  const std::vector<ObjectId> chosen = Choose(*handover);
  if (!chosen.empty()) executor_.Emigrate(chosen, handover->to, gvt);
  utilization_.reset();
  period_start_.reset();
  work_.clear();
}

}  // namespace rubato::internal
