#ifndef RUBATO_RUNTIME_TUNING_NOTES_H_
#define RUBATO_RUNTIME_TUNING_NOTES_H_

#include <array>
#include <cstdint>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "runtime/base/ids.h"
#include "runtime/records/cut.h"
#include "runtime/tuning/plans.h"

namespace rubato::internal {

// What the planner and the workers tell each other. Each travels as its canonical bytes.

// Asks a worker for a Gauge.
struct Poll {
  uint32_t profiled_events = 0;  // Until the next poll, it is to profile up to so many.
};

// What some of a worker's events did, by unit of placement.
struct Profile {
  struct Load {
    uint32_t unit;
    int32_t events;  // Less those that were undone.
    float weight;    // In proportion to their time.
  };
  struct Flow {
    uint32_t from;
    uint32_t to;
    uint32_t messages;
  };

  std::vector<Load> loads;
  std::vector<Flow> flows;  // Between different units.
  // Of those messages, by the bit width of their delay in ticks.
  std::vector<uint32_t> delays;
  int64_t events = 0;
  int64_t instants = 0;  // Different ones, among those events.
};

// What a worker has done since the last poll, or since its plan began. Times are in seconds.
struct Gauge {
  double seconds = 0;
  double running = 0;
  double off_core = 0;
  int64_t executed = 0;
  int64_t speculated = 0;
  int64_t kept = 0;  // Executed and not undone. Undoing earlier events may take it below 0.
  int64_t copied_bytes = 0;
  int64_t profiled = 0;
  // How far it had committed before and after, in ticks. Never, once it has no event left.
  int64_t from = 0;
  int64_t to = 0;

  // These are as of now.
  double speed = 0;    // Beside that of a usual core, if it had that core to itself.
  uint64_t cores = 0;  // Names the cores that it may use. It is 0 on the virtual cluster.
  uint32_t core_count = 0;
  int64_t pending = 0;
  int64_t held_bytes = 0;   // All that counts against --memory.
  int64_t state_bytes = 0;  // About, of all its objects.
  Profile profile;

  double pace =
      1;  // The planner fills in what its seconds were worth, beside those of a usual core.
};

// Tells a worker of the next plan. The last one ends at a cut, if the worker had a part in it.
struct Order {
  uint32_t plan = 0;
  std::vector<WorkerId> workers;
  // As in an Arrangement: runs of so many objects with one owner.
  std::vector<std::pair<uint16_t, uint16_t>> owners;
  std::vector<WorkerId> created_owners;
  // By their numbers in the run: to whom it owes a last Parcel, and how many owe it one.
  std::vector<WorkerId> receivers;
  uint32_t senders = 0;
};

// Objects and messages on their way to their next owner.
struct Parcel {
  uint32_t plan = 0;
  Outset outset;
  std::string part;
  bool is_last = false;  // From this sender.
};

using Note = std::variant<Poll, Gauge, Order, Parcel>;

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_TUNING_NOTES_H_
