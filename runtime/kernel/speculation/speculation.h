#ifndef RUBATO_RUNTIME_KERNEL_SPECULATION_SPECULATION_H_
#define RUBATO_RUNTIME_KERNEL_SPECULATION_SPECULATION_H_

#include <chrono>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "runtime/kernel/shard/shard.h"
#include "runtime/kernel/speculation/history.h"
#include "runtime/kernel/speculation/lazy_cancellation.h"
#include "runtime/kernel/speculation/state_saver.h"
#include "runtime/kernel/speculation/withheld_messages.h"
#include "transport/endpoint.h"

namespace rubato::internal {

// All that a worker keeps of the events that it ran before they were safe. Each such event is in
// the end either undone, which leaves no trace of it, or committed, which frees what was kept.
//
// An object's events form a chain of records, from the latest back. A *link* of that chain is the
// object itself, or the copy of it in a record.
class Speculation {
 public:
  Speculation(Shard& shard, const Endpoint& clock);
  ~Speculation();

  // Starts the record of an event that is to follow `link`. For a change, that is the object, and
  // its state is saved.
  Record& Begin(Object& link, std::span<const Message> bundle, Record::Kind kind) {
    const ObjectKind& object_kind = shard_.objects.KindOf(link);
    const bool changes = kind == Record::Kind::kChange;
    Record& record =
        history_.Begin(link, bundle, kind, changes ? StateSaver::SavedBytes(object_kind) : 0);
    if (changes) saver_.Save(object_kind, link, record);
    link.set_last(bundle.front().instant());
    link.newest = &record;
    return record;
  }

  // Completes the record with what its event sent and its effects. Without kOptions, the run has
  // neither lazy cancellation nor withheld messages.
  template <bool kOptions>
  void End(Record& record, bool has_commit_action);

  // In place of End, undoes the event after `link`, whose handler did not return. The state of one
  // that `crashed` is leaked.
  void Abandon(Object& link, bool crashed);

  // Undoes the object's events from `instant` on.
  void RollBack(Object& object, Instant instant);
  // Undoes only the event after `link`, which is no change.
  void UndoQuery(Object& link);
  // Undoes every event from `floor` on, and takes back all their messages.
  void UndoFrom(EventKey floor);

  // Lazy re-evaluation: if the same bundle has run on the same state before and was undone, does
  // again what it did then, without its handlers.
  bool Replay(Object& object, void* state, std::span<const Message> bundle);

  void Commit(EventKey bound);

  StateSaver& saver() { return saver_; }
  LazyCancellation& lazy() { return lazy_; }
  const History& history() const { return history_; }
  WithheldMessages& withheld() { return withheld_; }
  const WithheldMessages& withheld() const { return withheld_; }

 private:
  using Outcome = LazyCancellation::Outcome;

  // The stored bytes of a state, unless they would cost more than running its events again.
  std::optional<std::string> StoreIfSmall(const Object& object, const void* state);
  // `state` is that after the record's event. It becomes that before it, or nothing.
  std::optional<Outcome> OutcomeOf(Record& record, const Object& after,
                                   std::optional<std::string>& state);
  void Undo(Record& record, std::optional<Outcome> outcome);

  Shard& shard_;
  const Endpoint& clock_;
  const std::chrono::nanoseconds start_;
  int64_t stored_bytes_ = 0;  // For re-evaluation.
  History history_;
  StateSaver saver_;
  LazyCancellation lazy_;
  WithheldMessages withheld_;
  std::vector<bool> reevaluates_;  // By kind.
};

template <bool kOptions>
[[gnu::always_inline]] inline void Speculation::End(Record& record, bool has_commit_action) {
  Shard& shard = shard_;
  std::span<Message> sent = shard.context.sent().of_event();
  std::string& effects = shard.context.effects();
  if (kOptions && record.key() >= withheld_.from()) sent = withheld_.Withhold(record.key(), sent);
  history_.End(record, sent, effects);
  if (shard.payloads.bytes_in_use() != 0) {
    for (const Message& input : record.inputs()) has_commit_action |= input.out_of_line();
    for (Message& output : record.outputs()) {
      if (!output.out_of_line()) continue;
      output = shard.payloads.Duplicate(output);
      has_commit_action = true;
    }
  }
  if (kOptions && !lazy_.empty()) sent = lazy_.Settle(record.key(), sent);
  shard.context.sent().EndEvent(sent.size());
  if (has_commit_action || !effects.empty()) {
    history_.AddCommitAction(record);
    effects.clear();
  }
}

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_SPECULATION_SPECULATION_H_
