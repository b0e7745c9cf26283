#ifndef RUBATO_TOOLS_EXPERIMENT_EXPERIMENT_H_
#define RUBATO_TOOLS_EXPERIMENT_EXPERIMENT_H_

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "tools/experiment/design.h"
#include "tools/experiment/provenance.h"
#include "tools/experiment/runner.h"
#include "tools/experiment/sweep_table.h"

namespace rubato::internal {

// The column of a result's quantile, as in "wait.p99".
std::string QuantileColumn(const std::string& result, double share);
// The results for which the table has columns.
std::vector<std::string> ResultsIn(const SweepTable& table);

// Does the runs of a design that its table lacks. It takes them in their order, whichever ends
// first, so neither the table nor the point at which a precision is met depends on how many run at
// once.
class Experiment {
 public:
  struct Habits {
    std::string output{};  // Each run's standard output goes to a file that is named after this.
    bool prints = false;   // Or else it goes to the observer.
    bool stops_at_error = false;  // Or else the error is a row like any other.
    bool keeps_first = false;     // It does the first run even if the table has it, for first().
  };

  Experiment(const Design& design, const Brief& brief, SweepTable& table, Habits habits,
             Observer& observer);

  // `show` hears how many runs are behind it.
  absl::Status Run(Runner& runner, const std::function<bool(size_t runs)>& show);

  // The runs that count, in order. They are in the table, unless the user has removed them.
  const std::vector<size_t>& counted() const { return counted_; }
  const std::optional<RunResult>& first() const { return first_; }

 private:
  struct Point {
    std::map<std::string, Estimate> estimates;  // Only with precisions.
    bool is_precise = false;
  };

  // Says which runs it will not repeat. Throws InputError if they are out of date.
  void SurveyTable();
  bool Needs(size_t run) const;
  Errand ErrandFor(size_t run) const;
  // `receipt` is null for one that was not started.
  absl::Status Take(size_t run, Receipt* receipt);
  absl::Status Enter(size_t run, Receipt& receipt);
  void Weigh(size_t run, const Row& row);
  void TellOfImprecision();

  const Design& design_;
  SweepTable& table_;
  const Habits habits_;
  Observer& observer_;
  Provenance provenance_;
  std::set<std::string> labels_;  // The settings in which the table's other rows differ.
  std::vector<Point> points_;
  std::vector<size_t> counted_;
  std::optional<RunResult> first_;
  std::set<std::string> told_;
};

}  // namespace rubato::internal

#endif  // RUBATO_TOOLS_EXPERIMENT_EXPERIMENT_H_
