#ifndef RUBATO_RUNTIME_TUNING_OBSERVATION_H_
#define RUBATO_RUNTIME_TUNING_OBSERVATION_H_

#include <cstdint>
#include <map>

#include "runtime/tuning/notes.h"
#include "runtime/tuning/roster.h"

namespace rubato::internal {

// The gauges of one poll, by worker.
using Gauges = std::map<WorkerId, Gauge>;

// How a run has fared between two polls.
struct Observation {
  Observation() = default;
  // `gauges` are those of the workers that hold objects.
  Observation(const Gauges& gauges, const Roster& roster);

  // The seconds that a usual core would take for the events that a worker has kept, if it ran them
  // alone. Of a worker that gains on the slowest, only so much counts as keeps pace with it.
  double WorkOf(const Gauge& gauge) const;
  double PaceShare(const Gauge& gauge) const;

  // Has the same events take so many times as long.
  void Slow(double factor) {
    seconds *= factor;
    rate /= factor;
    speedup /= factor;
  }

  double seconds = 0;
  double profiling = 0;      // Of those, the most that a profile took on any worker.
  double rate = 0;           // Events a second.
  double work = 0;           // Of all workers.
  double speedup = 0;        // Over the fastest worker alone.
  double event_seconds = 0;  // Of a usual core.
  double speculation = 0;    // The share of the executed events that were not yet safe.
  int64_t events = 0;
  // The least that any worker has committed, in ticks, and how much that has grown.
  double time = 0;
  double advance = 0;
  int64_t held_bytes = 0;
  int64_t most_held_bytes = 0;  // By one worker.
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_TUNING_OBSERVATION_H_
