#ifndef RUBATO_RUNTIME_RECORDS_TRACE_H_
#define RUBATO_RUNTIME_RECORDS_TRACE_H_

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "runtime/base/ids.h"

namespace rubato::internal {

// What a trace measures of one object.
struct ObjectTrace {
  void Add(const ObjectTrace& other) {
    worker = other.executed > executed ? other.worker : worker;
    executed += other.executed;
    rolled_back += other.rolled_back;
    rollbacks += other.rollbacks;
    rollbacks_caused += other.rollbacks_caused;
    received += other.received;
    sent += other.sent;
    seconds += other.seconds;
    lead += other.lead;
  }
  double MeanLead() const { return executed > 0 ? lead / static_cast<double>(executed) : 0; }

  WorkerId worker{};  // Where it ran most.
  int64_t executed = 0;
  int64_t rolled_back = 0;
  int64_t rollbacks = 0;
  int64_t rollbacks_caused = 0;  // By its messages and antimessages.
  int64_t received = 0;          // By the events that were executed, as are the sent.
  int64_t sent = 0;
  double seconds = 0;
  double lead = 0;  // Summed over its events: how far each was past its worker's committed time.
};

// What it measures of one worker. Seconds are those of the worker's clock.
struct WorkerTrace {
  struct Sample {
    double seconds;
    double time;       // Of its latest event, in the model's units.
    double committed;  // Likewise. Under the optimistic protocols, it is GVT.
    int64_t rolled_back;
    int64_t bytes;
    int64_t pending;
  };

  static constexpr size_t kMostSamples = 400;

  // Adds what the same worker did under a later plan, but for its objects.
  void Append(const WorkerTrace& later);

  std::vector<Sample> samples;  // Evenly spaced, and at most a few hundred.
  double origin = 0;  // When its clock started, by the time of day. It is 0 on the virtual cluster.
  double seconds = 0;
  double busy_seconds = 0;
  double blocked_seconds = 0;
  std::map<WorkerId, int64_t> sent_to;
  std::map<ObjectId, ObjectTrace> objects;
};

struct Trace {
  std::string NameOf(ObjectId id) const { return names.contains(id) ? names.at(id) : ""; }

  std::vector<WorkerTrace> workers;  // Their objects are merged below.
  std::map<ObjectId, ObjectTrace> objects;
  std::map<ObjectId, std::string> names;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_RECORDS_TRACE_H_
