#ifndef RUBATO_RUNTIME_KERNEL_EVENTS_EXECUTOR_H_
#define RUBATO_RUNTIME_KERNEL_EVENTS_EXECUTOR_H_

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "runtime/kernel/queries/query_sharer.h"
#include "runtime/kernel/shard/shard.h"
#include "runtime/kernel/speculation/speculation.h"
#include "runtime/strategy/worker.h"
#include "runtime/system/fault_guard.h"
#include "transport/endpoint.h"

namespace rubato::internal {

// The one event loop: it runs a shard's events, and takes them back. It knows nothing of protocols.
// It is told before which instant events are *safe*, so that they run irrevocably, and before which
// they may run at all.
class Executor final : private Suspect {
 public:
  // No message is earlier than `start`.
  Executor(Shard& shard, const Endpoint& clock, Instant start);

  // Tells it that no message before `safe` will arrive.
  void Prove(Instant safe) {
    safe_ = std::max(safe_, safe);
    if (shard_.set_aside.earliest() < KeyOf(safe_)) shard_.set_aside.ReturnTo(shard_.pending);
  }
  Instant safe() const { return safe_; }

  // Handles up to `budget` bundles before `limit`, and returns how many. It stops early once they
  // have taken `room` bytes or long since `start`, at one that has to wait until it is safe, and
  // after a fault.
  size_t Run(Instant limit, size_t budget, int64_t room, std::chrono::nanoseconds start);

  // Likewise, but it runs past the events of the object whose queries are shared, to find more of
  // those. It does so only where all events are speculative.
  size_t Scout(Instant limit, int64_t room, std::chrono::nanoseconds start);

  // Commits the events that nothing can undo any more, and frees their history.
  void Commit();
  // Every event before this is committed.
  EventKey committed() const { return committed_; }

  // Commits what `horizon` proves final, undoes all else, and takes back its messages. Call it only
  // between two rounds of GVT, for a report promises that the worker will not go back.
  void CancelBack(Instant horizon);
  // For the strategy's own GVT: it undoes nothing before `instant`, unless a message calls for
  // that.
  void Pledge(Instant instant) { pledge_ = KeyOf(instant); }
  // Whether that has kept the last CancelBack from undoing all.
  bool owes_cancelback() const { return owes_cancelback_; }
  // Undoes what it may from `instant` on.
  void RollBack(Instant instant);
  // Undoes the latest event of an object, if it is speculative and at `key`.
  void Interrupt(EventKey key);
  // Frees the saved states and the cancelled messages that would otherwise go in their own time.
  void Compact();
  // Undoes the events that ran past a stop, and drops the messages that are left. Call it once all
  // else is committed, and no message is on its way.
  void DropPastEnd();
  // Call it once all is committed. Throws if anything that it kept has not been freed.
  void Audit();
  // Undoes the events of these objects from `instant` on, and lets go of them, so they can leave.
  void Detach(std::span<const ObjectId> ids, Instant instant);

  // The instant of the earliest event that it has found it cannot speculate on, or Never. The
  // object's type forbids it, the state cannot be saved, or the handler has faulted.
  Instant obstacle() const { return obstacle_ < safe_ ? Instant::Never() : obstacle_; }

  // The least key of any withheld message before the end, or kNeverKey.
  EventKey EarliestWithheld() const {
    const EventKey earliest = speculation_.withheld().Earliest();
    return earliest < shard_.end ? earliest : kNeverKey;
  }
  // The instant by which it has speculated about `events` events past `gvt`, or Never.
  Instant Reach(Instant gvt, size_t events) const {
    return InstantOf(speculation_.history().Reach(std::max(KeyOf(gvt), committed_), events));
  }

  const History& history() const { return speculation_.history(); }
  bool holds_lazy_messages() { return !speculation_.lazy().empty(); }

  // What a strategy or a setting may add to the loop. It then takes its slower form.
  struct Options {
    std::function<Instant(ObjectId)> limit_of;  // For speculative events.
    QuerySharer* queries = nullptr;
  };
  Options& options() { return options_; }
  WithheldMessages& withheld() { return speculation_.withheld(); }
  StateSaver& saver() { return speculation_.saver(); }
  // Those since the last call. The first starts the list.
  std::vector<Worker::Rollback> TakeRollbacks() {
    return std::exchange(rollbacks_, std::vector<Worker::Rollback>())
        .value_or(std::vector<Worker::Rollback>());
  }

  // These three tell of the time since they were last called.
  // Whether an event has been committed.
  bool TakeProgress() { return std::exchange(progress_, false); }
  // At least the bytes that the events which became final have added to the shard.
  int64_t TakeGrowth() { return std::exchange(growth_, 0); }
  // Whether a bundle has been handled.
  bool TakeActivity() { return std::exchange(activity_, false); }

 private:
  // A fault in speculation, to be told of once its event has turned out to be sound.
  struct Note {
    EventKey key;
    std::string text;
    int periods;  // As in a Fault.
    bool overdrawn = false;
  };

  // Without kOptions, the checks for lazy cancellation, withheld messages, probes and the Options
  // are compiled out, and it stops at a rollback that would need them.
  template <bool kOptions>
  size_t Loop(EventKey limit, size_t budget);

  // Whether a speculative event is to be set aside.
  bool IsHeldBack(EventKey key);
  // Puts a bundle in order and annihilates. Returns whether antimessages are left in it.
  bool Normalize(std::span<Message>& bundle);

  template <bool kOptions>
  void RunIrrevocably(Object& object, std::span<Message> bundle);
  // Returns false if the event has to wait until it is safe.
  template <bool kOptions>
  bool RunSpeculatively(Object& object, std::span<Message> bundle);
  // Runs the handlers on `state`, or replays what they did if re-evaluation finds nothing changed.
  template <bool kOptions>
  Condition Evaluate(Object& object, void* state, Condition condition,
                     std::span<const Message> bundle);
  template <bool kOptions>
  void CommitEvent(EventKey key);

  // Keeps a bundle that cannot run until the message of an antimessage in it arrives.
  void AwaitMessage(Object& link, std::span<Message> bundle);
  void HandleStraggler(Object& object, std::span<Message> bundle);
  // Returns false if the bundle needs a rollback after all.
  bool AnswerFromHistory(Object& object, std::span<Message> bundle);
  void PutOff(Object& object, std::span<Message> bundle);

  // Undoes the event whose handler did not return, or if it was safe, fails it.
  void Recover(const Fault& fault, bool crashed);
  void NoteFault(EventKey key, const Fault& fault);

  EventKey RunningKey() const { return open_ != nullptr ? open_->newest->key() : frontier_; }
  bool IsSpeculative() const override { return open_ != nullptr; }
  uint64_t object() const override { return Index(ObjectOf(RunningKey())); }
  double time() const override {
    return shard_.blueprint.scale.ToUnits(InstantOf(RunningKey()).tick);
  }

  Shard& shard_;
  const Endpoint& clock_;
  Speculation speculation_;
  Options options_;
  QuerySharer* sharer_ = nullptr;  // That of the options, while it watches.
  std::optional<std::vector<Worker::Rollback>> rollbacks_;
  EventKey pledge_ = 0;
  bool owes_cancelback_ = false;
  bool is_scouting_ = false;
  Object* open_ = nullptr;  // While a speculative event runs, the link to its record.
  EventKey frontier_ = 0;   // The latest event that ran irrevocably.
  Instant safe_;
  EventKey committed_;
  Instant obstacle_ = Instant::Never();
  EventKey abandoned_ = kNeverKey;  // The latest event to be.
  std::optional<Note> note_;
  int64_t growth_ = 0;
  bool progress_ = false;
  bool activity_ = false;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_EVENTS_EXECUTOR_H_
