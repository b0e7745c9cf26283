#ifndef RUBATO_TOOLS_EXPERIMENT_DESIGN_H_
#define RUBATO_TOOLS_EXPERIMENT_DESIGN_H_

#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "tools/experiment/csv.h"
#include "tools/experiment/estimate.h"
#include "tools/experiment/grid.h"

namespace rubato::internal {

// Which runs an experiment has, and their order. A *point* is one combination of the grid's values.
// A *replication* of it has its own seed, and a *repetition* is the same run again, to time it.
//
// All points have their first seed before any has its second, and likewise for repetitions. So a
// slow spell of the machine does not fall on one point, and an experiment that is cut short has
// something on each.
struct Design {
  size_t runs() const { return grid.size() * seeds() * repeat; }
  size_t seeds() const { return replications.value_or(1); }
  size_t PointOf(size_t run) const { return run % grid.size(); }
  size_t ReplicationOf(size_t run) const { return run / grid.size() % seeds(); }

  // The names and the values of the columns that say which run a row is.
  Row Columns() const;
  Row KeyOf(size_t run) const;

  // As they would be typed.
  std::vector<std::string> SettingsOf(size_t run) const;
  // Those that tell it from the other runs, as in "seed=2", and those whose names are `wanted`.
  std::vector<std::string> LabelsOf(size_t run, const std::set<std::string>& wanted = {}) const;
  // The grid's names that begin the key, after the model.
  Row Listed() const;

  std::string model;
  Grid grid;           // With replications, it has no --seed.
  std::string from{};  // The checkpoints that it branches from, if any.
  uint32_t repeat = 1;
  uint64_t first_seed = 1;
  std::optional<uint32_t> replications{};
  // If it has any, a point ends as soon as all are met, though not before `least_replications`.
  std::vector<Precision> precisions{};
  uint32_t least_replications = 0;
  // Names of the grid that say only where the runs go, and so are no part of a row.
  std::set<std::string> unlisted{};
};

}  // namespace rubato::internal

#endif  // RUBATO_TOOLS_EXPERIMENT_DESIGN_H_
