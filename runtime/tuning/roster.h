#ifndef RUBATO_RUNTIME_TUNING_ROSTER_H_
#define RUBATO_RUNTIME_TUNING_ROSTER_H_

#include <cstdint>
#include <span>
#include <vector>

#include "runtime/tuning/notes.h"
#include "runtime/tuning/plans.h"

namespace rubato::internal {

// What the planner has learned of the workers: how fast each is, and which are worth using.
class Roster {
 public:
  explicit Roster(const Tuning& tuning);

  // `worked` says whether the worker had objects meanwhile.
  void Hear(WorkerId worker, const Gauge& gauge, bool worked);
  // Call it once all that were polled have been heard.
  void Settle();

  // By worker: the seconds of a usual core's work that it would do in a second.
  std::span<const double> speeds() const { return speeds_; }
  // What its own seconds were worth, when it was last heard.
  double PaceOf(WorkerId worker) const { return entries_[Index(worker)].pace; }
  // Those that may get objects, from the fastest down. A machine has no more than it has cores.
  std::span<const WorkerId> usable() const { return usable_; }
  double fastest() const { return speeds_[Index(usable_.front())]; }
  const HostMap& hosts() const { return tuning_.hosts; }
  // So many of those, from the first, are on one host.
  size_t OnFastestHost() const;
  // So many of those are worth using. One that would add next to nothing could still hold all up.
  size_t Worthwhile() const;
  // The speed of the first `count` of those together, beside that of the fastest.
  double Capacity(size_t count) const;

 private:
  struct Entry {
    double tested = 0;  // 0 until it has been heard.
    double share = 1;   // Of its core.
    double latest_share = 1;
    double pace = 1;
    uint64_t cores = 0;
    uint32_t core_count = 0;
  };

  const Tuning& tuning_;
  std::vector<Entry> entries_;
  std::vector<double> speeds_;
  std::vector<WorkerId> usable_;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_TUNING_ROSTER_H_
