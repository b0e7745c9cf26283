#ifndef RUBATO_TOOLS_CONFORMANCE_SCENARIO_H_
#define RUBATO_TOOLS_CONFORMANCE_SCENARIO_H_

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace rubato::conformance {

// A random model, and a random way to run it. A tick is the unit of time.
struct Scenario {
  static Scenario FromSeed(uint64_t seed);
  // Another for that seed, which has a stop, or processes and timers, or all of them.
  static Scenario WithToolkit(uint64_t seed);

  bool has_workshop() const { return std::ranges::count(kinds, kWorkshop) != 0; }

  enum Kind { kFlatActor, kActorWithContainers, kGatherer, kCautiousGatherer, kWorkshop };
  struct Link {
    uint64_t to;
    int64_t lookahead;
  };

  uint64_t seed = 0;
  std::vector<Kind> kinds;               // Of each object.
  std::optional<int64_t> lookahead;      // Between any two objects. Without it, only links count.
  std::vector<std::vector<Link>> links;  // By sender.
  std::optional<int64_t> end;

  int32_t energy = 0;   // Bounds the messages that descend from each object's first.
  uint64_t delays = 1;  // The number of different delays. Few make many ties.
  uint64_t payload_bytes = 0;
  uint64_t failure_odds = 0;  // If not 0, one event in this many really fails.
  uint64_t stop_odds = 0;     // Likewise, it calls Stop.
  int64_t stop_notice = 0;
  int64_t warm_up = 0;
  bool creates = false;
  bool crashes = false;  // What only speculation reaches is a wild pointer, and not an exception.

  std::vector<std::string> flags;  // Workers, chaos and the kernel's options.
  bool balance = false;            // Under the protocols that allow it.
  // If not 0, the run takes checkpoints this far apart, and another resumes from one of them.
  int64_t checkpoint_nanoseconds = 0;
};

}  // namespace rubato::conformance

#endif  // RUBATO_TOOLS_CONFORMANCE_SCENARIO_H_
