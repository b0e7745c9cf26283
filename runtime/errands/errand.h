#ifndef RUBATO_RUNTIME_ERRANDS_ERRAND_H_
#define RUBATO_RUNTIME_ERRANDS_ERRAND_H_

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "runtime/checkpoint/lineage.h"
#include "runtime/drivers/observer.h"
#include "runtime/run/simulation.h"

namespace rubato::internal {

// An *errand* is one whole run of an experiment, which any process on any host can carry out.

// What all errands of an experiment have in common.
struct Brief {
  std::string Serialize() const;
  // Throws InputError.
  static Brief Parse(const std::string& bytes);

  // Its job has at least the model, and the files that are known to be read. With an ancestry, each
  // errand branches from it.
  Checkpoint start;
  std::optional<Ancestry> ancestry;
};

struct Errand {
  std::vector<std::string> settings;  // As they would be typed.
  std::vector<std::string> labels;    // For the names of its files; see Labelled.
  std::string output;                 // The file for its standard output, if it has one.
  bool returns_output = false;        // Or else, whether that comes back in the receipt.
  bool returns_details = false;       // Or only the quantiles of each result.
};

// What came of an errand.
struct Receipt {
  std::string Serialize() const;
  static Receipt Parse(std::string_view bytes);

  absl::StatusOr<RunResult> result;
  std::map<std::string, std::vector<double>> quantiles{};  // By result, at kReportedShares.
  std::vector<std::string> notices{};
  // By FileId: where each output belongs, and the text of those that have not been written there.
  std::vector<std::string> paths{};
  std::map<uint32_t, std::string> texts{};
  std::map<std::string, uint64_t> inputs{};  // A hash of each file that the model read.
  bool lacks_input = false;  // It was away, and wanted a file that its brief does not have.
};

// Throws InputError if the settings are wrong.
std::unique_ptr<Simulation> SimulationFor(const Brief& brief,
                                          const std::vector<std::string>& settings);

// Does the errand in this process. If it is `away` from the user's files, it reads and writes none.
// It tells `observer` only of its progress.
Receipt Perform(const Brief& brief, const Errand& errand, bool away, Observer& observer);
// Likewise, on a simulation that has its settings.
Receipt Perform(Simulation& simulation, const Brief& brief, const Errand& errand, bool away,
                Observer& observer);

// Writes the files of an errand that was away.
void WriteFiles(const Brief& brief, Receipt& receipt);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_ERRANDS_ERRAND_H_
