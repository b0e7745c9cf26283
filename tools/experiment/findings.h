#ifndef RUBATO_TOOLS_EXPERIMENT_FINDINGS_H_
#define RUBATO_TOOLS_EXPERIMENT_FINDINGS_H_

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "tools/experiment/design.h"
#include "tools/experiment/estimate.h"
#include "tools/experiment/sweep_table.h"

namespace rubato::internal {

// What the runs of an experiment say. A *case* is all runs that differ only in their seed or
// repetition.
class Findings {
 public:
  struct Case {
    Row values;  // Of the names().
    std::map<std::string, std::vector<const Row*>> by_seed;
  };

  // It points into `table`.
  Findings(const Design& design, const SweepTable& table, const std::vector<size_t>& runs);

  // The settings that vary, but for the seed, as they are typed.
  const Row& names() const { return names_; }
  const std::vector<Case>& cases() const { return cases_; }
  const std::vector<std::string>& results() const { return results_; }
  bool has_seeds() const;
  // As in "servers=2 load=0.9". It leaves out the name at `without`.
  std::string LabelOf(const Case& one, size_t without = ~size_t{0}) const;

  // The column that sums a result up. It is that of the count if every sample is 1, and else of the
  // mean.
  std::string ColumnOf(const std::string& result) const {
    return result + (counters_.contains(result) ? ".count" : ".mean");
  }
  bool IsCounter(const std::string& result) const { return counters_.contains(result); }
  // The case with which `one` is compared: the first that differs from it only in the last name.
  const Case& BaseOf(const Case& one) const { return cases_[bases_[&one - cases_.data()]]; }

  // Over its seeds. Repetitions count as one, with their mean.
  Estimate Of(const Case& one, const std::string& column) const;
  // Of `one` less `base`, over the seeds that both have. What a seed does to both then cancels out.
  Estimate Difference(const Case& one, const Case& base, const std::string& column) const;

 private:
  std::optional<double> ValueOf(const std::vector<const Row*>& rows,
                                const std::string& column) const;

  const SweepTable& table_;
  Row names_;
  std::vector<Case> cases_;
  std::vector<size_t> bases_;
  std::vector<std::string> results_;
  std::set<std::string> counters_;
};

}  // namespace rubato::internal

#endif  // RUBATO_TOOLS_EXPERIMENT_FINDINGS_H_
