#ifndef RUBATO_RUNTIME_PLACEMENT_PLACEMENT_FILE_H_
#define RUBATO_RUNTIME_PLACEMENT_PLACEMENT_FILE_H_

#include <cstddef>
#include <vector>

#include "runtime/base/ids.h"
#include "runtime/input/text_file.h"
#include "runtime/model/internal/blueprint.h"

namespace rubato::internal {

// A line is an object's name or number, and then its worker. A line with a worker alone, as METIS
// writes them, is for the object after that of the line before. Throws InputError.
std::vector<WorkerId> ReadPlacement(const TextFile& file, const Blueprint& blueprint,
                                    size_t workers);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_PLACEMENT_PLACEMENT_FILE_H_
