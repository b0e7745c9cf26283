#ifndef RUBATO_RUNTIME_TUNING_FIRST_PLAN_H_
#define RUBATO_RUNTIME_TUNING_FIRST_PLAN_H_

#include <cstddef>
#include <span>
#include <vector>

#include "runtime/tuning/plans.h"

namespace rubato::internal {

// Whether every object of the model would be the same on another worker.
bool CanReplan(const Blueprint& blueprint);

// About how many bytes all the first states would take to move. It is more than they take now if
// they share memory.
double StoredBytes(const Blueprint& blueprint);

// Where the objects of a run that tunes itself start, before anything has been measured. Only the
// first `cores` of the workers can run at once. It takes the others out of `tuning`, and fills in
// `tuning.first`.
//
// Where workers are near, it starts on all of them, since a mistake is soon undone. Where they are
// far, it starts on one host, unless the model is too large to move cheaply.
Arrangement FirstArrangement(const Blueprint& blueprint, size_t cores, bool may_start_alone,
                             Tuning& tuning);

// Owners for created objects, which deal their units out to `workers` in turn.
std::vector<WorkerId> InTurn(std::span<const WorkerId> workers);

// The record of a first plan.
PlanRecord RecordOf(const Arrangement& arrangement, const Blueprint& blueprint, size_t workers);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_TUNING_FIRST_PLAN_H_
