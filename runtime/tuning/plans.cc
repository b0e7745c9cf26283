#include "runtime/tuning/plans.h"

#include <algorithm>
#include <chrono>

#include "runtime/placement/placement.h"

namespace rubato::internal {
namespace {

// A worker that has all the objects looks at its network only to hear from the planner.
KernelSettings SettingsFor(KernelSettings settings, const Arrangement& arrangement) {
  constexpr std::chrono::nanoseconds kQuantumAlone = std::chrono::microseconds(250);
  if (settings.takes_cuts && arrangement.workers.size() == 1 &&
      settings.quantum >= std::chrono::microseconds(10)) {
    settings.quantum = std::max(settings.quantum, kQuantumAlone);
  }
  return settings;
}

}  // namespace

PlacedPlan::PlacedPlan(const Arrangement& arrangement, Blueprint& blueprint,
                       const Protocol& protocol, const KernelSettings& settings,
                       std::span<const double> weights, const HostMap& all_hosts, const Cut* start,
                       const LogWriter* log)
    : workers(arrangement.workers),
      hosts(all_hosts.Among(workers)),
      directory(blueprint, settings, arrangement.owners, workers.size(),
                arrangement.created_owners),
      topology(TopologyOf(blueprint, directory, hosts, settings.balance)),
      plan{blueprint, directory, topology, hosts, protocol, SettingsFor(settings, arrangement),
           weights,   start,     log} {}

std::optional<WorkerId> PlacedPlan::NumberOf(WorkerId worker) const {
  const auto found = std::ranges::lower_bound(workers, worker);
  if (found == workers.end() || *found != worker) return std::nullopt;
  return WorkerAt(found - workers.begin());
}

bool PlacedPlan::HoldsObjects(WorkerId worker) const {
  const std::optional<WorkerId> number = NumberOf(worker);
  if (!number) return false;
  const std::span<const WorkerId> created = directory.created_owners();
  return !directory.share(*number).objects.empty() ||
         (plan.blueprint.schema.creates() && std::ranges::find(created, *number) != created.end());
}

const Units& Plans::units() {
  const std::lock_guard lock(mutex_);
  return units_ ? *units_ : units_.emplace(first_->plan.blueprint, true);
}

std::shared_ptr<const PlacedPlan> Plans::Get(uint32_t number, const Arrangement& arrangement) {
  const std::lock_guard lock(mutex_);
  if (std::shared_ptr<const PlacedPlan> held = later_[number].lock()) return held;
  std::erase_if(later_, [](const auto& entry) { return entry.second.expired(); });
  const Plan& first = first_->plan;
  KernelSettings settings = settings_;
  settings.takes_over = true;
  auto made =
      std::make_shared<const PlacedPlan>(arrangement, first.blueprint, first.protocol, settings,
                                         first.weights, hosts_, nullptr, first.log);
  later_[number] = made;
  return made;
}

}  // namespace rubato::internal
