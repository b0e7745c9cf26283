#ifndef RUBATO_RUNTIME_TUNING_ORDERS_H_
#define RUBATO_RUNTIME_TUNING_ORDERS_H_

#include <cstdint>
#include <map>
#include <span>
#include <vector>

#include "runtime/tuning/notes.h"
#include "runtime/tuning/plans.h"

namespace rubato::internal {

// The arrangement in which each unit has these owners, by their numbers in the run. It has only the
// workers that it needs, unless it is to have `all`.
Arrangement ArrangementOf(const Units& units, std::span<const WorkerId> owners, size_t workers,
                          bool all);
Arrangement ArrangementOf(const Order& order);

// The owner of each unit under a plan, by its number in the run.
std::vector<WorkerId> OwnersOf(const Units& units, const PlacedPlan& plan);

// What each worker must be told for the run to pass from one plan to the next.
struct Orders {
  Orders(uint32_t number, const PlacedPlan& last, const PlacedPlan& next);

  std::map<WorkerId, Order> by_worker;
  int64_t moved_objects = 0;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_TUNING_ORDERS_H_
