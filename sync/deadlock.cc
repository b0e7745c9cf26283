// Chandy and Misra's deadlock detection and recovery, with Misra's circulating marker.
//
// Invariant: as for null messages, nothing earlier than its clock will arrive on a channel. But
// only real messages move the clocks, so sooner or later every worker blocks.
//
// A marker goes round the workers, and waits at each until it is blocked. If it passes all of them
// in a row and none has done anything since its last visit, and as many messages were received as
// sent, they are deadlocked. The marker has by then seen every worker's next event, so it knows the
// earliest message that anyone can send. Everything before that is released, which includes the
// earliest event of all, even with no lookahead.

#include <algorithm>
#include <optional>

#include "rubato/strategy.h"
#include "sync/channel_clocks.h"

namespace rubato::protocols {
namespace {

class Deadlock : public Strategy {
 public:
  explicit Deadlock(Worker& worker)
      : worker_(worker),
        clocks_(worker),
        lookahead_(worker.topology().LeastLookahead(worker.id())),
        deadlocks_(worker.Counter("deadlocks")) {
    if (Index(worker.id()) == 0 && workers() > 1) marker_ = Marker();
  }

  void Receive(WorkerId from, const Control& control) override {
    if (control.kind == ChannelClocks::kPromise) {
      clocks_.ReceivePromise(from, control.time);
      return;
    }
    released_ = std::max(released_, control.other_time);
    if (control.kind == kMarker) marker_ = Marker{control.count, control.other_count, control.time};
  }

  Bounds Advance() override {
    for (ChannelClocks::Clock& output : clocks_.outputs()) {
      if (worker_.HasMessagesFor(output.channel.peer)) clocks_.Promise(output, Safe());
    }
    if (marker_ && Blocked()) Visit(*marker_);
    return {Safe(), Safe()};
  }

 private:
  enum Kind : int32_t { kMarker = 1, kRelease };

  // What the latest unbroken row of quiet workers adds up to.
  struct Marker {
    int64_t quiet_workers = 0;
    int64_t in_transit = 0;
    Instant earliest_output = Instant::Never();
  };

  int64_t workers() const { return static_cast<int64_t>(worker_.topology().workers()); }
  // It asks for no GVT. But a worker that the kernel holds back never blocks, and keeps the marker,
  // so the rounds that the kernel then runs have to release the others.
  Instant Safe() const {
    return std::max({clocks_.LeastInput(), released_, worker_.gvt().horizon});
  }
  bool Blocked() { return worker_.Earliest() >= Safe() && released_ != Instant::Never(); }

  void Visit(Marker marker) {
    const Activity activity = worker_.activity();
    if (at_last_visit_ != activity) marker = Marker();
    at_last_visit_ = activity;
    ++marker.quiet_workers;
    marker.in_transit += activity.sent - activity.received;
    marker.earliest_output =
        std::min(marker.earliest_output, worker_.EarliestOutput(Instant::Never(), lookahead_));
    if (marker.quiet_workers < workers()) return PassOn(marker);
    if (marker.in_transit == 0) Recover(marker.earliest_output);
    // A new row starts here, now or after the events that were just released.
    marker_ = Marker();
    if (Blocked()) Visit(Marker());
  }

  void Recover(Instant earliest_output) {
    if (earliest_output <= released_) return;
    released_ = earliest_output;
    if (released_ != Instant::Never()) ++deadlocks_;
    for (int64_t other = 0; other < workers(); ++other) {
      if (WorkerAt(other) == worker_.id()) continue;
      worker_.Send(WorkerAt(other), {.kind = kRelease, .other_time = released_});
    }
  }

  // The marker carries the last release too, since it may outrun it.
  void PassOn(const Marker& marker) {
    marker_.reset();
    worker_.Send(WorkerAt((Index(worker_.id()) + 1) % workers()),
                 {.kind = kMarker,
                  .time = marker.earliest_output,
                  .other_time = released_,
                  .count = marker.quiet_workers,
                  .other_count = marker.in_transit});
  }

  Worker& worker_;
  ChannelClocks clocks_;
  const Ticks lookahead_;
  int64_t& deadlocks_;
  std::optional<Marker> marker_;
  std::optional<Activity> at_last_visit_;
  Instant released_;
};

RUBATO_PROTOCOL(SimpleProtocol<Deadlock>, "deadlock",
                "Workers run until all block; a marker detects that and releases the earliest.\n"
                "It sends no null messages, never rolls back, and works with zero lookahead.");

}  // namespace
}  // namespace rubato::protocols
