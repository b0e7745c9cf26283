#include "runtime/placement/units.h"

#include <algorithm>
#include <utility>

namespace rubato::internal {

Units::Units(const Blueprint& blueprint, bool with_created)
    : objects_(blueprint.object_count()),
      added_(objects_),
      created_(with_created && blueprint.schema.creates() ? kCreated : 0) {
  if (blueprint.groups.empty()) return;
  std::vector<uint32_t> groups = blueprint.groups;
  std::erase(groups, 0);
  std::ranges::sort(groups);
  groups.erase(std::unique(groups.begin(), groups.end()), groups.end());
  added_ = groups.size();
  unit_of_ = blueprint.groups;
  unit_of_.resize(objects_);
  for (uint32_t& unit : unit_of_) {
    unit = unit == 0 ? added_++ : std::ranges::lower_bound(groups, unit) - groups.begin();
  }
}

Traffic Units::Between(Traffic traffic) const {
  if (unit_of_.empty()) return traffic;
  std::vector<int64_t> work(count());
  for (size_t i = 0; i < unit_of_.size(); ++i) work[unit_of_[i]] += traffic.work[i];
  for (Traffic::Flow& flow : traffic.flows)
    flow = {unit_of_[flow.from], unit_of_[flow.to], flow.amount};
  return {std::move(work), std::move(traffic.flows)};
}

std::vector<WorkerId> Units::OwnersOfObjects(std::vector<WorkerId> of_units) const {
  of_units.resize(added_);
  if (unit_of_.empty()) return of_units;
  std::vector<WorkerId> owners(unit_of_.size());
  for (size_t i = 0; i < owners.size(); ++i) owners[i] = of_units[unit_of_[i]];
  return owners;
}

std::vector<WorkerId> Units::OwnersOfCreated(std::span<const WorkerId> of_units) const {
  std::vector<WorkerId> owners(created_);
  for (size_t i = 0; i < created_; ++i) owners[i] = of_units[added_ + Reversed(i)];
  return owners;
}

}  // namespace rubato::internal
