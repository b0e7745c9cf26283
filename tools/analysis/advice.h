#ifndef RUBATO_TOOLS_ANALYSIS_ADVICE_H_
#define RUBATO_TOOLS_ANALYSIS_ADVICE_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "runtime/run/simulation.h"

namespace rubato::internal {

// What trials predict for a model on a target.
struct Advice {
  struct Candidate {
    std::string Flags() const;

    std::string sync;
    std::string cancellation;
    // Cancelled if it was given up, at twice the sequential time.
    absl::StatusOr<RunResult> result = absl::UnknownError("it has not run");
    std::vector<double> seconds{};  // Of each trial.
    double speedup = 0;
  };

  std::optional<Costs> costs;  // Of the virtual cluster. With none, the trials were real runs.
  std::optional<double> end;   // If the trials had to be longer than was asked.
  double capacity = 0;         // The speeds of all workers together.
  size_t workers = 0;
  double sequential_seconds = 0;
  int64_t events = 0;
  double bound = 0;                   // Of the critical path.
  std::vector<Candidate> candidates;  // The fastest first.
  std::optional<size_t> choice;       // There is none if a sequential run wins.
  std::string reason;
};

// The target is what the simulation's flags say: threads or processes like this machine's, or
// virtual workers on its mesh, with any speeds, costs and memory. If this machine is that target,
// it times real runs, and else it leaves the simulation on the virtual cluster. It may also throw
// InputError.
absl::StatusOr<Advice> Advise(Simulation& simulation, Observer& observer);

// Runs a candidate once more, for a trace that would have slowed the prediction.
absl::StatusOr<RunResult> TraceCandidate(Simulation& simulation, const Advice::Candidate& candidate,
                                         Observer& observer);

}  // namespace rubato::internal

#endif  // RUBATO_TOOLS_ANALYSIS_ADVICE_H_
