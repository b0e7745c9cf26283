#ifndef RUBATO_TOOLS_ANALYSIS_CALIBRATION_H_
#define RUBATO_TOOLS_ANALYSIS_CALIBRATION_H_

#include "runtime/drivers/costs.h"

namespace rubato::internal {

// Times batches between two workers on this machine, as threads or on the mesh, for a fraction of a
// second. The costs of events are left to be measured as they run.
Costs Calibrate(bool on_mesh);

}  // namespace rubato::internal

#endif  // RUBATO_TOOLS_ANALYSIS_CALIBRATION_H_
