#ifndef RUBATO_TOOLS_COMMAND_EXPERIMENT_FLAGS_H_
#define RUBATO_TOOLS_COMMAND_EXPERIMENT_FLAGS_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "runtime/hosts/coordinator.h"
#include "runtime/input/parameters.h"
#include "tools/command/terminal.h"
#include "tools/experiment/experiment.h"

namespace rubato::internal {

// The flags that `run` and `sweep` share, to make many runs of one setting or to branch from a
// checkpoint.
struct ExperimentFlags {
  void Declare(Parameters& flags);
  bool Replicates() const { return replications || precision || most_replications; }

  // What the runs have in common. `model` may be empty if they branch. These throw InputError.
  Brief MakeBrief(const std::string& model) const;
  // Takes the seeds out of `grid` if it replicates.
  Design MakeDesign(const Brief& brief, Grid grid, uint32_t repeat) const;

  // Side by side, on `hosts` if there are any, and else on as many cores as --jobs or the runs' own
  // workers allow.
  std::unique_ptr<Runner> MakeRunner(const Brief& brief, const Design& design, Coordinator* hosts,
                                     Observer& observer) const;

  std::optional<uint32_t> replications;
  std::optional<std::string> precision;
  std::optional<uint32_t> most_replications;
  std::optional<uint32_t> jobs;
  std::optional<std::string> from;
};

// Runs it, with a line of progress on a terminal.
absl::Status Conduct(Experiment& experiment, Runner& runner, const Design& design,
                     TerminalObserver& observer);

// Throws InputError if a file that the experiment itself writes is also one of its runs.
void CheckOwnFiles(const Design& design, FileUse files);

}  // namespace rubato::internal

#endif  // RUBATO_TOOLS_COMMAND_EXPERIMENT_FLAGS_H_
