#ifndef RUBATO_RUNTIME_STRATEGY_WORKER_H_
#define RUBATO_RUNTIME_STRATEGY_WORKER_H_

#include <array>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <string_view>
#include <vector>

#include "runtime/base/ids.h"
#include "runtime/base/instant.h"
#include "runtime/base/time_scale.h"
#include "runtime/strategy/topology.h"
#include "transport/control.h"

namespace rubato {

// The result of the latest round of GVT. Both instants are Never once no event is left to run.
struct Gvt {
  // No unprocessed message is earlier, on any worker or on its way to one.
  Instant time;
  // No earlier message can still pass between workers. It is GVT plus what lookahead adds, and it
  // is later than GVT whenever no message was sent during the round.
  Instant horizon;
  int64_t rounds = 0;
};

// What a worker has done so far.
struct Activity {
  int64_t executed = 0;
  int64_t speculated = 0;  // Of the executed events, those that were not yet safe.
  int64_t rolled_back = 0;
  int64_t cancelled = 0;  // Messages of the rolled-back events that it has taken back.
  // Messages and antimessages, to and from other workers.
  int64_t sent = 0;
  int64_t received = 0;

  friend bool operator==(const Activity&, const Activity&) = default;
};

// A worker, as its strategy sees it.
class Worker {
 public:
  // What its work has cost so far.
  struct Effort {
    std::chrono::nanoseconds clock{};    // The worker's own. The virtual cluster simulates it.
    std::chrono::nanoseconds running{};  // On events, with their saving and their rollbacks.
    int64_t copied_bytes = 0;            // To save and restore states that are not small and flat.
    int64_t state_bytes = 0;             // What one such copy took when the worker began, about.
    int64_t remote_cancelled = 0;        // Antimessages to other workers.
    int64_t reused = 0;                  // Messages that lazy cancellation did not have to cancel.
    // How long a control for another host now waits for a frame, unless its sender has to wait too.
    std::chrono::nanoseconds frame_interval{};
  };

  // What a round of GVT can gather from all workers: the least of an instant, and two sums.
  struct Reduction {
    Instant least = Instant::Never();
    std::array<int64_t, 2> sums{};
  };

  // A message has come for an object's past, and has undone its events from `time` on.
  struct Rollback {
    ObjectId object{};
    Instant time;
    int64_t events = 0;
    // Whether it follows from another rollback. If not, its cause is a straggler.
    bool by_antimessage = false;
  };

  virtual WorkerId id() const = 0;
  virtual const Topology& topology() const = 0;
  virtual const TimeScale& scale() const = 0;
  // Whether other workers or programs could use the time that this one spends speculating.
  virtual bool SharesCore() const = 0;

  // The instant of its earliest unprocessed message, or Never if it has none before the end.
  virtual Instant Earliest() = 0;

  // The earliest instant of any message that it may yet send over a channel with this lookahead,
  // given that it receives none before `safe`. That covers what rollbacks cancel and send again,
  // and it counts what the model's objects have promised.
  virtual Instant EarliestOutput(Instant safe, Ticks lookahead) = 0;

  // About how many objects have an event before `limit`. It stops counting at `enough`.
  virtual size_t ActiveObjects(Instant limit, size_t enough) const = 0;

  // The instant by which it has speculated about `events` events past GVT, or Never.
  virtual Instant Reach(size_t events) const = 0;

  virtual Activity activity() const = 0;
  virtual Effort effort() const { return {}; }
  // Chooses lazy or aggressive cancellation for its rollbacks from now on. It does nothing if the
  // user has given --cancellation.
  virtual void CancelLazily(bool /*lazy*/) {}

  // Sends a control message, which arrives after all that this worker sent `to` before. It shares a
  // batch with any messages that are about to leave.
  virtual void Send(WorkerId to, const Control& control) = 0;
  virtual bool HasMessagesFor(WorkerId to) const = 0;

  // Asks for a round of GVT, unless one is under way. No worker stops for it.
  virtual void RequestGvt() = 0;
  virtual const Gvt& gvt() const = 0;
  // Gives every round from now on this worker's part, in place of any that it gave before.
  virtual void Contribute(const Reduction& /*part*/) {}
  // What the latest round has gathered. All workers see the same.
  virtual Reduction reduced() const { return {}; }

  // The rest cost nothing until they are first called. Call them from Advance, unless they only
  // ask.

  // From now on, what a speculative event at or after `from` sends to other workers is *withheld*
  // until that event commits. What earlier events have had withheld leaves after this Advance. It
  // does nothing under --risk-free, which withholds all, or under --balance.
  virtual void WithholdFrom(Instant /*from*/) {}
  // The instant of the earliest withheld message, or Never.
  virtual Instant EarliestWithheld() const { return Instant::Never(); }

  // The rollbacks since the last call. The first call starts the list.
  virtual std::vector<Rollback> TakeRollbacks() { return {}; }
  // Undoes the speculative events from `from` on, after this Advance, and cancels their messages.
  // It goes no further back than the worker has reported in a round of GVT that is still under way.
  // Receive may call it too.
  virtual void RollBack(Instant /*from*/) {}

  // An object's *depth* is the least lookahead on any way to it from an object of this worker that
  // others can send to. It is 0 for such an object, and Never if there is no way. So nothing from
  // another worker can change an event before `safe` plus its object's depth.
  //
  // Gives each object a limit of its own, below that of Advance, until the next call. The kernel
  // asks only about speculative events, so a wrong limit costs a rollback and never a wrong result.
  // An empty function ends it. It does nothing under --balance.
  // NOLINTNEXTLINE(performance-unnecessary-value-param)
  virtual void LimitObjects(std::function<Instant(ObjectId object, Ticks depth)> /*limit_of*/) {}
  // As Earliest, but without the events that those limits have been found to hold back.
  virtual Instant EarliestAllowed() { return Earliest(); }
  // Among its objects.
  virtual Ticks GreatestDepth() { return {}; }
  // From now on, EarliestOutput and the horizon also count the lookahead on the way out, from each
  // pending event to another worker. That takes a look at the earliest messages each time.
  virtual void UseDistances() {}

  // For a GVT algorithm of your own. This returns the earliest of the worker's unprocessed and
  // withheld messages, and of all that it has sent to others since the last call. Until AdoptGvt,
  // the kernel then undoes nothing earlier for reasons of its own, such as a checkpoint. While it
  // waits to, it returns less. The kernel still holds its own rounds when it needs them.
  virtual Instant ReportMinimum() { return gvt().time; }
  // Call it with the result of each such round, and return that as `safe`.
  virtual void AdoptGvt(Instant /*gvt*/) {}

  // A counter for the statistics file. The reference stays valid, so ask for it once.
  virtual int64_t& Counter(std::string_view name) = 0;

 protected:
  ~Worker() = default;
};

}  // namespace rubato

#endif  // RUBATO_RUNTIME_STRATEGY_WORKER_H_
