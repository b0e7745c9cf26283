#ifndef RUBATO_RUNTIME_CHECKPOINT_JOB_H_
#define RUBATO_RUNTIME_CHECKPOINT_JOB_H_

#include <cstdint>
#include <map>
#include <optional>
#include <string>

#include "runtime/model/internal/blueprint.h"

namespace rubato::internal {

// All that another process, or a later one, needs to build the same simulation.
struct Job {
  std::string Serialize() const;
  static std::optional<Job> Parse(const std::string& bytes);

  std::string model;
  // Those that were given, as they were typed.
  std::map<std::string, std::string> parameters;
  std::map<std::string, std::string> flags;
  std::map<std::string, std::string> inputs;  // The text of each file that Build read, by its path.
  uint64_t fingerprint = 0;
  // Release 1.0 rounded the end to the nearest tick, and a run that began there has to keep to
  // that.
  bool has_exact_end = true;
  bool may_go_on = false;  // The run has always kept the messages that are due after its end.
  // In a branch: the seed of the run that it stems from, and where the model's files are written.
  std::optional<uint64_t> seed_of_build{};
  std::map<std::string, std::string> renamed{};
};

// A hash of what Build made, which exposes another version of the model. Call it while the
// blueprint still has its first states.
uint64_t FingerprintOf(const Blueprint& blueprint);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_CHECKPOINT_JOB_H_
