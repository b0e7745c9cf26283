#ifndef RUBATO_RUNTIME_TUNING_SEARCH_H_
#define RUBATO_RUNTIME_TUNING_SEARCH_H_

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "runtime/tuning/forecast.h"
#include "runtime/tuning/roster.h"
#include "runtime/tuning/workload.h"

namespace rubato::internal {

// A way to place the units.
struct Candidate {
  std::vector<WorkerId> owners;  // By unit. They are numbers in the run.
  std::string placement;         // How it was made, for the user.
  size_t workers = 0;            // That hold any.
  double seconds = 0;            // By the forecast.
  std::vector<double> shares;    // Of the work, by worker.
};

// Finds the best candidates for a workload.
class Search {
 public:
  // Once it has taken about `most_steps`, it tries only what is quick.
  Search(const Workload& workload, const Roster& roster, const Conditions& conditions,
         double most_steps)
      : workload_(workload), roster_(roster), conditions_(conditions), most_steps_(most_steps) {}

  // The forecast for these owners.
  Candidate Assess(std::vector<WorkerId> owners, std::string placement);
  // The best that it finds on the fastest `count` workers. It may start from the `current` one.
  Candidate On(size_t count, const Candidate& current);

  // The forecast for a candidate if messages took far longer than is thought.
  double SecondsAtWorst(const Candidate& candidate);

  // As a Divider counts them.
  int64_t steps() const { return steps_; }
  bool exhausted() const { return static_cast<double>(steps_) > most_steps_; }

 private:
  Forecast ForecastOf(std::span<const uint32_t> parts, std::span<const WorkerId> workers);
  Candidate Of(std::span<const WorkerId> workers, std::span<const uint32_t> parts,
               const Forecast& forecast, std::string placement) const;
  std::vector<double> SpeedsOf(std::span<const WorkerId> workers) const;
  // The place in `workers` of each owner. One that is not among them counts as the next that is.
  std::vector<uint32_t> PartsOf(std::span<const WorkerId> owners,
                                std::span<const WorkerId> workers) const;

  const Workload& workload_;
  const Roster& roster_;
  Conditions conditions_;
  const double most_steps_;
  int64_t steps_ = 0;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_TUNING_SEARCH_H_
