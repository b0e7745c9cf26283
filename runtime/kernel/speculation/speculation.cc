#include "runtime/kernel/speculation/speculation.h"

#include <stdexcept>
#include <utility>

#include "runtime/kernel/objects/digest.h"

namespace rubato::internal {
namespace {

// To compare larger states may take only a part of a worker's time, unless that recovers them.
constexpr int64_t kFreeBytes = 1 << 24;
constexpr int64_t kNanosecondsPerStoredByte = 2;

}  // namespace

Speculation::Speculation(Shard& shard, const Endpoint& clock)
    : shard_(shard),
      clock_(clock),
      start_(clock.Now()),
      history_(shard.account),
      saver_(shard, clock),
      lazy_(shard),
      withheld_(shard) {
  for (const ObjectKind& kind : shard.directory.kinds()) {
    reevaluates_.push_back(kind.portable &&
                           shard.settings.cancellation == Cancellation::kReevaluate);
  }
}

Speculation::~Speculation() {
  // After an error, trails may be left. All else goes with its pool.
  if (!saver_.has_trails()) return;
  history_.Commit(kNeverKey, [this](Record& record) {
    if (record.kind != Record::Kind::kChange) return;
    saver_.Release(shard_.objects.KindOf(record.before), record);
  });
  shard_.objects.ForEach([this](ObjectId /*id*/, Object& object) {
    saver_.EndTrail(shard_.objects.KindOf(object), object);
  });
}

void Speculation::Abandon(Object& link, bool crashed) {
  Record& record = *link.newest;
  shard_.context.DropSent();
  std::string().swap(shard_.context.effects());
  history_.End(record, {}, {});
  if (record.kind != Record::Kind::kChange) return UndoQuery(link);
  const ObjectKind& kind = shard_.objects.KindOf(link);
  if (crashed) kind.construct(link.state());
  link = record.before;
  Undo(record, std::nullopt);
  saver_.Restore(kind, link, record);
  saver_.Release(kind, record);
}

void Speculation::RollBack(Object& object, Instant instant) {
  if (object.last() < instant || object.newest == nullptr) return;
  ++shard_.counters.rollbacks;
  const ObjectKind& kind = shard_.objects.KindOf(object);
  std::optional<std::string> state = StoreIfSmall(object, object.state());
  Record* earliest_change = nullptr;
  while (object.last() >= instant && object.newest != nullptr) {
    Record& record = *object.newest;
    std::optional<Outcome> outcome = state ? OutcomeOf(record, object, state) : std::nullopt;
    if (record.kind == Record::Kind::kChange) {
      if (earliest_change != nullptr) saver_.Release(kind, *earliest_change);
      earliest_change = &record;
    }
    object = record.before;
    Undo(record, std::move(outcome));
  }
  if (earliest_change == nullptr) return;
  shard_.queried_has_changed |= &object == shard_.queried;
  saver_.Restore(kind, object, *earliest_change);
  saver_.Release(kind, *earliest_change);
}

void Speculation::UndoQuery(Object& link) {
  Record& record = *link.newest;
  link.set_last(record.before.last());
  link.newest = record.before.newest;
  Undo(record, std::nullopt);
}

void Speculation::UndoFrom(EventKey floor) {
  const Instant instant = InstantOf(floor);
  for (const EventKey event : history_.EventsFrom(floor)) {
    const ObjectId id = ObjectOf(event);
    RollBack(shard_.objects[id], KeyOf(instant, id) >= floor ? instant : instant.Next());
  }
  lazy_.CancelAll();
}

std::optional<std::string> Speculation::StoreIfSmall(const Object& object, const void* state) {
  if (!reevaluates_[object.kind] || object.condition == Condition::kLost ||
      std::cmp_greater(lazy_.bytes(), std::max<int64_t>(shard_.settings.allowance, 1 << 14))) {
    return std::nullopt;
  }
  const int64_t earned = shard_.counters.states_recovered * int64_t{kLargestReevaluatedState} +
                         (clock_.Now() - start_).count() / kNanosecondsPerStoredByte;
  if (stored_bytes_ > kFreeBytes + earned) return std::nullopt;
  std::string bytes;
  if (TryOnState([&] { bytes = shard_.objects.KindOf(object).store(state); })) return std::nullopt;
  if (bytes.size() > ObjectKind::kSmallState) stored_bytes_ += std::ssize(bytes);
  if (bytes.size() <= kLargestReevaluatedState) return bytes;
  reevaluates_[object.kind] = false;
  return std::nullopt;
}

std::optional<Speculation::Outcome> Speculation::OutcomeOf(Record& record, const Object& after,
                                                           std::optional<std::string>& state) {
  if (record.kind == Record::Kind::kWaiting) return std::nullopt;
  std::string state_after = *state;
  if (record.kind == Record::Kind::kChange) {
    const ObjectKind& kind = shard_.objects.KindOf(after);
    state.reset();
    if (StateSaver::Distance(kind, record) > kShortTrail) return std::nullopt;
    saver_.Visit(kind, record, [&](void* before) { state = StoreIfSmall(record.before, before); });
  }
  if (!state || after.condition != Condition::kLive) return std::nullopt;
  return Outcome{LazyCancellation::Fingerprint(record.inputs()), *state, std::move(state_after),
                 std::string(record.effects())};
}

void Speculation::Undo(Record& record, std::optional<Outcome> outcome) {
  Counters& counters = shard_.counters;
  if (record.kind != Record::Kind::kWaiting) {
    for (Probe* probe : shard_.probes) probe->Undone(ObjectOf(record.key()));
    ++counters.rolled_back_events;
    --counters.committed_events;
    counters.committed_messages -= record.input_count;
    counters.digest -= DigestOf(record.inputs());
  }
  history_.MarkUndone(record);
  for (const Message& input : record.inputs()) shard_.pending.Push(input);
  if (withheld_.in_use()) {
    std::vector<Message> withheld = withheld_.Withdraw(record.key());
    if (outcome) outcome->withheld.swap(withheld);
    for (const Message& message : withheld) shard_.payloads.Release(message);
  }
  const std::span<Message> outputs = record.outputs();
  if (shard_.cancellation == Cancellation::kAggressive) {
    for (const Message& output : outputs) shard_.router.Cancel(output);
  } else if (!outputs.empty() || outcome) {
    lazy_.Hold(record.key(), {{outputs.begin(), outputs.end()}, std::move(outcome)});
  }
}

bool Speculation::Replay(Object& object, void* state, std::span<const Message> bundle) {
  const LazyCancellation::Undone* undone = lazy_.Find(bundle.front().key());
  if (undone == nullptr || !undone->outcome) return false;
  const Outcome& outcome = *undone->outcome;
  if (outcome.inputs != LazyCancellation::Fingerprint(bundle) ||
      outcome.state_before != shard_.objects.KindOf(object).store(state)) {
    return false;
  }
  ++shard_.counters.states_recovered;
  // Only a query runs on a state that is not the object's own, and it changes nothing.
  if (outcome.state_after != outcome.state_before) shard_.objects.Load(object, outcome.state_after);
  for (const std::vector<Message>* outputs : {&undone->outputs, &outcome.withheld}) {
    for (const Message& output : *outputs) {
      shard_.context.sent().Add(shard_.payloads.Duplicate(output));
    }
  }
  shard_.context.effects() = outcome.effects;
  return true;
}

void Speculation::Commit(EventKey bound) {
  history_.Commit(bound, [this](Record& record) {
    if (record.kind == Record::Kind::kWaiting && record.key() < shard_.end) {
      throw std::logic_error("an antimessage was committed without meeting its message");
    }
    shard_.CommitEffects(record.key(), record.effects());
    if (record.kind == Record::Kind::kChange) {
      saver_.Release(shard_.objects.KindOf(record.before), record);
    }
    for (const Message& input : record.inputs()) shard_.payloads.Release(input);
    for (const Message& output : record.outputs()) shard_.payloads.Release(output);
  });
  withheld_.Release(bound);
  shard_.objects.Sweep(InstantOf(bound), [this](Object& object) {
    saver_.EndTrail(shard_.objects.KindOf(object), object);
  });
}

}  // namespace rubato::internal
