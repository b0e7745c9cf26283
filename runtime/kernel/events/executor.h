#ifndef RUBATO_RUNTIME_KERNEL_EVENTS_EXECUTOR_H_
#define RUBATO_RUNTIME_KERNEL_EVENTS_EXECUTOR_H_

#include <cstddef>
#include <span>
#include <string>

#include "runtime/kernel/messages/outbox.h"
#include "runtime/kernel/messages/pending_set.h"
#include "runtime/kernel/messages/router.h"
#include "runtime/kernel/objects/directory.h"
#include "runtime/kernel/objects/event_context.h"
#include "runtime/kernel/objects/object_table.h"
#include "runtime/kernel/objects/probe.h"
#include "runtime/kernel/objects/settings.h"
#include "runtime/kernel/speculation/history.h"
#include "runtime/kernel/speculation/lazy_cancellation.h"
#include "runtime/kernel/speculation/state_saver.h"
#include "runtime/records/counters.h"
#include "runtime/records/cut.h"
#include "runtime/records/ledger.h"
#include "transport/endpoint.h"

namespace rubato::wire {
class SnapshotPart;
}  // namespace rubato::wire

namespace rubato::internal {

// The one event loop. It knows nothing of protocols: it is told below which key events are safe,
// and below which they may run at all.
//
// executor.cc runs events forward, rollback.cc takes them back, migration.cc moves objects, and
// snapshot.cc saves and restores them.
class Executor {
 public:
  Executor(WorkerId self, const Blueprint& blueprint, const Directory& directory,
           const KernelSettings& settings, const Endpoint& clock);
  ~Executor();

  void Watch(Probe& probe) { probes_.push_back(&probe); }

  // Runs each object's Start.
  void Start();
  // In place of Start, takes over this worker's objects and messages from a cut.
  void Restore(const Cut& cut);

  // Takes in a batch's messages, and returns their least key.
  EventKey Accept(Batch& batch);

  // Handles up to `budget` bundles, and returns how many.
  size_t Run(EventKey safe, EventKey limit, size_t budget) {
    const bool options = settings_.cancellation != Cancellation::kAggressive ||
                         settings_.risk_free || !probes_.empty();
    return options ? Loop<true>(safe, limit, budget) : Loop<false>(safe, limit, budget);
  }

  // Commits all events before `bound`, and frees their history.
  void Commit(EventKey bound);

  // Runs each object's Finish, and adds the final states to the digest.
  void Finish();

  // Undoes every event from `floor` on, takes back its messages, and frees all that is not needed
  // to go on.
  void CancelBack(Instant floor);
  Instant AfterLatestEvent();
  // Its objects and pending messages. All that ran must be committed, and nothing in transit.
  std::vector<std::string> Snapshot();
  // Moves objects to another worker. Only with KernelSettings::balance, as is the locator.
  void Emigrate(std::span<const ObjectId> ids, WorkerId to, Instant gvt);
  Locator& locator() { return *locator_; }

  // The least key of any unprocessed message before the end, or kNeverKey.
  EventKey Earliest() {
    const EventKey earliest = pending_.Earliest();
    return earliest < end_ ? earliest : kNeverKey;
  }

  // At most the least key of any message that risk-free execution holds back.
  EventKey EarliestWithheld() const {
    const EventKey earliest = settings_.risk_free ? history_.EarliestWithheld() : kNeverKey;
    return earliest < end_ ? earliest : kNeverKey;
  }

  // Events from `end` on do not run. It moves down to just after an error.
  EventKey end() const { return end_; }
  void LowerEnd(EventKey end) { end_ = std::min(end_, end); }

  // The latest event that ran irrevocably.
  EventKey frontier() const { return frontier_; }

  // The memory that messages and history take.
  size_t bytes() const {
    return pending_.size() * sizeof(Message) + payloads_.bytes_in_use() + history_.bytes() +
           saver_.bytes() + lazy_.bytes();
  }

  // All that the model has asked Context::Compute for.
  std::chrono::nanoseconds computed() const { return context_.computed(); }

  const PendingSet& pending() const { return pending_; }
  const History& history() const { return history_; }
  ObjectTable& objects() { return objects_; }
  Outbox& outbox() { return outbox_; }
  Ledger& ledger() { return ledger_; }
  Counters& counters() { return counters_; }

 private:
  // Without kOptions, the checks for lazy cancellation, risk-free execution and a probe are
  // compiled out.
  template <bool kOptions>
  size_t Loop(EventKey safe, EventKey limit, size_t budget);

  // Puts a bundle in order and annihilates. Returns whether antimessages are left in it.
  bool Normalize(std::span<Message>& bundle);

  template <bool kOptions>
  void RunIrrevocably(Object& object, std::span<Message> bundle);
  template <bool kOptions>
  void RunSpeculatively(Object& object, std::span<Message> bundle);
  // Runs the handlers on `state`, or replays what they did if re-evaluation finds nothing changed.
  template <bool kOptions>
  Condition Evaluate(Object& object, void* state, Condition condition,
                     std::span<const Message> bundle);
  bool Replay(Object& object, void* state, std::span<const Message> bundle);
  // Completes the record with what the event sent and its effects, and sends the messages.
  template <bool kOptions>
  void Keep(Record& record, bool has_chores);
  template <bool kOptions>
  void SendAndCommit(EventKey key);
  void RouteSent() { router_.Send(context_.sent().Take()); }
  void CommitEffects(EventKey key, std::string_view effects);
  EventKey WithheldBy(const Record& record) const;

  // Keeps a bundle that cannot run until the message of an antimessage in it arrives.
  void AwaitMessage(Object& object, std::span<Message> bundle);
  void HandleStraggler(Object& object, std::span<Message> bundle);
  // Returns false if the bundle needs a rollback after all.
  bool AnswerFromHistory(Object& object, std::span<Message> bundle);
  // Undoes the object's events from `instant` on.
  void RollBack(Object& object, Instant instant);
  void Undo(Record& record, std::optional<LazyCancellation::Outcome> outcome);
  void AnnihilatePending();

  // Takes in a message or a migrating object, or passes the message on to where its receiver went.
  void Forward(const Message& message, WorkerId from);
  void RestoreObjects(const wire::SnapshotPart& part, Instant cut);
  void RestoreMessages(const wire::SnapshotPart& part, Instant cut);

  const WorkerId self_;
  const Blueprint& blueprint_;
  const Directory& directory_;
  const KernelSettings settings_;
  const std::unique_ptr<Locator> locator_;
  EventKey end_;
  EventKey frontier_ = 0;
  std::vector<Probe*> probes_;
  Counters counters_;
  PayloadPool payloads_;
  PendingSet pending_;
  ObjectTable objects_;
  EventContext context_;
  Outbox outbox_;
  Router router_;
  History history_;
  StateSaver saver_;
  LazyCancellation lazy_;
  Ledger ledger_;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_EVENTS_EXECUTOR_H_
