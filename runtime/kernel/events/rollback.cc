// The part of Executor that takes events back.

#include <algorithm>
#include <utility>
#include <vector>

#include "runtime/kernel/events/executor.h"
#include "runtime/kernel/messages/message_sort.h"
#include "runtime/kernel/objects/digest.h"

namespace rubato::internal {

void Executor::HandleStraggler(Object& object, std::span<Message> bundle) {
  if (objects_.KindOf(object).IsQuery(bundle) && AnswerFromHistory(object, bundle)) return;
  for (Probe* probe : probes_) probe->Straggled(bundle);
  RollBack(object, bundle.front().instant());
  // The bundle forms again, now with any inputs of an undone event at its instant.
  for (const Message& message : bundle) pending_.Push(message);
}

void Executor::RollBack(Object& object, Instant instant) {
  ++counters_.rollbacks;
  const ObjectKind& kind = objects_.KindOf(object);
  const bool reevaluates = settings_.cancellation == Cancellation::kReevaluate;
  std::string state = reevaluates ? kind.store(object.state()) : "";
  Record* earliest_change = nullptr;
  while (object.last() >= instant) {
    Record& record = *object.newest;
    const bool changed = record.kind == Record::Kind::kChange;
    std::optional<LazyCancellation::Outcome> outcome;
    if (reevaluates && record.kind != Record::Kind::kWaiting) {
      std::string after = state;
      if (changed) saver_.Visit(kind, record, [&](void* before) { state = kind.store(before); });
      if (object.condition == Condition::kLive) {
        outcome = {LazyCancellation::Fingerprint(record.inputs()), state, std::move(after),
                   std::string(record.effects())};
      }
    }
    if (changed) {
      if (earliest_change != nullptr) saver_.Release(kind, *earliest_change);
      earliest_change = &record;
    }
    object = record.before;
    Undo(record, std::move(outcome));
  }
  if (earliest_change == nullptr) return;
  saver_.Restore(kind, object, *earliest_change);
  saver_.Release(kind, *earliest_change);
}

void Executor::Undo(Record& record, std::optional<LazyCancellation::Outcome> outcome) {
  if (record.kind != Record::Kind::kWaiting) {
    for (Probe* probe : probes_) probe->Undone(ObjectOf(record.key()));
    ++counters_.rolled_back_events;
    --counters_.committed_events;
    counters_.committed_messages -= record.input_count;
    counters_.digest -= DigestOf(record.inputs());
  }
  History::MarkUndone(record);
  for (const Message& input : record.inputs()) pending_.Push(input);
  const std::span<Message> outputs = record.outputs();
  if (settings_.cancellation != Cancellation::kAggressive) {
    if (outputs.empty() && !outcome) return;
    return lazy_.Hold(record.key(), {{outputs.begin(), outputs.end()}, std::move(outcome)});
  }
  for (const Message& output : outputs) {
    if (settings_.risk_free && router_.Leaves(output)) {
      payloads_.Release(output);
    } else {
      router_.Cancel(output);
    }
  }
}

// Lazy re-evaluation: the same state and the same inputs can only lead to the same outcome.
bool Executor::Replay(Object& object, void* state, std::span<const Message> bundle) {
  const LazyCancellation::Undone* undone = lazy_.Find(bundle.front().key());
  if (undone == nullptr || !undone->outcome) return false;
  const LazyCancellation::Outcome& outcome = *undone->outcome;
  if (outcome.inputs != LazyCancellation::Fingerprint(bundle) ||
      outcome.state_before != objects_.KindOf(object).store(state)) {
    return false;
  }
  ++counters_.states_recovered;
  // Only a query runs on a state that is not the object's own, and it changes nothing.
  if (outcome.state_after != outcome.state_before) objects_.Load(object, outcome.state_after);
  for (const Message& output : undone->outputs) {
    context_.sent().Add(payloads_.Duplicate(output));
  }
  context_.effects() = outcome.effects;
  return true;
}

void Executor::CancelBack(Instant floor) {
  floor = std::max(floor, Instant{}.Next());  // An object that has not run counts as run at 0.
  const int64_t undone = counters_.rolled_back_events;
  objects_.ForEach([&](ObjectId /*id*/, Object& object) {
    if (object.last() >= floor) RollBack(object, floor);
    saver_.EndTrail(objects_.KindOf(object), object);
  });
  history_.UndoneFrom(KeyOf(floor));
  counters_.cancelled_back_events += counters_.rolled_back_events - undone;
  lazy_.CancelAll();
  AnnihilatePending();
}

Instant Executor::AfterLatestEvent() {
  Instant latest = objects_.latest_of_departed();
  objects_.ForEach(
      [&](ObjectId /*id*/, Object& object) { latest = std::max(latest, object.last()); });
  return latest.Next();
}

void Executor::AnnihilatePending() {
  // Pairs would otherwise wait for their bundles to form.
  bool any_antimessage = false;
  pending_.Scan(kNeverKey,
                [&](const Message& message) { return !(any_antimessage = message.anti()); });
  if (!any_antimessage) return;
  std::vector<Message> messages = pending_.TakeAll();
  std::ranges::sort(messages, Before);
  const std::span<Message> left = Annihilate(messages, payloads_);
  counters_.annihilations += static_cast<int64_t>(messages.size() - left.size()) / 2;
  for (const Message& message : left) pending_.Push(message);
}

}  // namespace rubato::internal
