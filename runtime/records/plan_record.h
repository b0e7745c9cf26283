#ifndef RUBATO_RUNTIME_RECORDS_PLAN_RECORD_H_
#define RUBATO_RUNTIME_RECORDS_PLAN_RECORD_H_

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace rubato::internal {

// One plan of a run that chooses its own: which workers hold which objects.
struct PlanRecord {
  double seconds = 0;  // When it began, by the first worker's clock.
  double time = 0;     // Likewise, in the model's units.
  double pause_seconds = 0;
  size_t workers = 0;          // That hold objects.
  std::vector<double> shares;  // By worker: its part of the work.
  std::vector<double>
      speeds;  // By worker: as measured, beside the fastest. None before a measurement.
  int64_t moved_objects = 0;  // Of those that Build added.
  std::string placement;
  std::string reason;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_RECORDS_PLAN_RECORD_H_
