#ifndef RUBATO_RUNTIME_RUN_RUN_FILES_H_
#define RUBATO_RUNTIME_RUN_RUN_FILES_H_

#include <map>
#include <string>
#include <vector>

#include "runtime/model/internal/blueprint.h"
#include "runtime/records/output_file.h"
#include "runtime/run/options.h"
#include "runtime/run/simulation.h"

namespace rubato::internal {

// Settles which files a run writes, and returns their paths by FileId, followed by that of any log.
// It notes in `renamed` those that it labels. For a branch, it copies into them what their
// ancestors held, and fits the checkpoint to that. Throws InputError if one would destroy another
// of `files`.
std::vector<std::string> PrepareFiles(const Blueprint& blueprint, const Options& options,
                                      FileUse files, Storage& storage,
                                      std::map<std::string, std::string>& renamed);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_RUN_RUN_FILES_H_
