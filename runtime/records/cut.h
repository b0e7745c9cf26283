#ifndef RUBATO_RUNTIME_RECORDS_CUT_H_
#define RUBATO_RUNTIME_RECORDS_CUT_H_

#include <chrono>
#include <string>
#include <vector>

#include "runtime/base/instant.h"

namespace rubato::internal {

// A run at one virtual time: every earlier event is committed, and no other has run. It says
// nothing of workers or protocols.
struct Cut {
  Instant time;
  std::string totals;              // A wire::Report::Totals of all that was committed.
  std::vector<std::string> parts;  // Each a wire::SnapshotPart.
};

// Whoever wants cuts. The first worker calls it, on its own thread.
class CutTaker {
 public:
  virtual ~CutTaker() = default;
  // `now` is the worker's clock.
  virtual bool Due(std::chrono::nanoseconds now) = 0;
  // All output before the cut has been written, and none after. Returns whether the run goes on.
  virtual bool Take(Cut cut) = 0;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_RECORDS_CUT_H_
