#ifndef RUBATO_TOOLS_EXPERIMENT_PROVENANCE_H_
#define RUBATO_TOOLS_EXPERIMENT_PROVENANCE_H_

#include <map>
#include <string>

#include "runtime/errands/errand.h"
#include "tools/experiment/design.h"

namespace rubato::internal {

// A row's key names its input files, and does not say what they held. So the column `inputs` has a
// hash of each of them, or of the checkpoint that the run has branched from.
class Provenance {
 public:
  Provenance(const Design& design, const Brief& brief);

  // Empty for a run that read nothing.
  std::string CellOf(const Receipt& receipt) const;
  // Throws InputError if a row came from other inputs than the run would get now.
  void Check(const std::string& cell);

 private:
  std::string origin_;                      // The cell of every branch.
  std::map<std::string, std::string> now_;  // By path.
};

}  // namespace rubato::internal

#endif  // RUBATO_TOOLS_EXPERIMENT_PROVENANCE_H_
