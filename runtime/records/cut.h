#ifndef RUBATO_RUNTIME_RECORDS_CUT_H_
#define RUBATO_RUNTIME_RECORDS_CUT_H_

#include <chrono>
#include <string>
#include <vector>

#include "runtime/base/instant.h"

namespace rubato::internal {

// A run at a moment when each event is either committed or has not run, and no message is in
// transit. Objects need not be at one time: one that nothing can reach soon may be far ahead of the
// rest. A cut says nothing of workers or protocols.
struct Cut {
  Instant time;                    // No event is left before it.
  std::string totals;              // A wire::Report::Totals of all that was committed.
  std::vector<std::string> parts;  // Each a wire::SnapshotPart.
  // Each a wire::Report, with output or an error that waits for earlier events.
  std::vector<std::string> backlog{};
  Instant end = Instant::Never();   // Just after that error.
  int64_t lead_bytes = 0;           // What it holds only because some objects are ahead of `time`.
  Instant stop = Instant::Never();  // If an event that has called Stop is committed.
};

// What workers that go on from a cut must know of it, beside their objects and messages.
struct Outset {
  Instant time;    // No event is left before it.
  Instant latest;  // Of any event that has run.
  int64_t lead_bytes = 0;
};

// Whoever wants cuts. The first worker calls it, on its own thread.
class CutTaker {
 public:
  virtual ~CutTaker() = default;
  // `now` is the worker's clock.
  virtual bool Due(std::chrono::nanoseconds now) = 0;
  // The output that is not in its backlog has been written. Returns whether the run goes on.
  virtual bool Take(Cut cut) = 0;
  // Whether it wants a cut at which the workers stop for good, to go on under another plan. It is
  // asked only while no cut is due. That cut never comes if the run ends or fails first.
  virtual bool EndsPlan() const { return false; }
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_RECORDS_CUT_H_
