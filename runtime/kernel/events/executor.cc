#include "runtime/kernel/events/executor.h"

#include <algorithm>
#include <new>
#include <stdexcept>

#include "runtime/kernel/messages/message_sort.h"
#include "runtime/kernel/objects/digest.h"
#include "runtime/model/internal/recycler.h"

namespace rubato::internal {
namespace {

// A batch that was meant for short events looks at the clock now and then, in case they turn long.
constexpr size_t kEventsPerLook = 128;
constexpr std::chrono::milliseconds kLongestBatch{50};

}  // namespace

Executor::Executor(Shard& shard, const Endpoint& clock, Instant start)
    : shard_(shard),
      clock_(clock),
      speculation_(shard, clock),
      committed_(KeyOf(std::max(start, Instant{}.Next()))) {
  const auto share = static_cast<int64_t>(shard.settings.memory / 2);
  shard.account.LimitOverdraft(&open_, std::clamp<int64_t>(share, 1 << 20, 2 * kMaxPayloadBytes));
}

template <bool kOptions>
[[gnu::always_inline]] inline Condition Executor::Evaluate(Object& object, void* state,
                                                           Condition condition,
                                                           std::span<const Message> bundle) {
  Shard& shard = shard_;
  ++shard.counters.committed_events;
  shard.counters.committed_messages += std::ssize(bundle);
  shard.counters.digest += DigestOf(bundle);
  if (kOptions && &object == shard.queried && !shard.objects.KindOf(object).IsQuery(bundle))
    shard.queried_has_changed = true;
  if (kOptions && !speculation_.lazy().empty() && condition == Condition::kLive &&
      speculation_.Replay(object, state, bundle)) {
    return condition;
  }
  ++shard.counters.executed_events;
  const Probe::Event event{bundle, object.kind, shard.objects.KindOf(object), state, condition};
  if constexpr (kOptions) {
    for (Probe* probe : shard.probes) probe->Running(event);
  }
  condition = kOptions && sharer_ != nullptr
                  ? sharer_->Handle(event.kind, object, state, condition, bundle)
                  : shard.context.Handle(event.kind, state, condition, bundle);
  if constexpr (kOptions) {
    for (Probe* probe : shard.probes) {
      probe->Ran(event, shard.context.sent().of_event(), shard.context.effects());
    }
  }
  return condition;
}

template <bool kOptions>
[[gnu::always_inline]] inline void Executor::CommitEvent(EventKey key) {
  if (kOptions && !speculation_.lazy().empty()) [[unlikely]] {
    SentMessages& sent = shard_.context.sent();
    sent.EndEvent(speculation_.lazy().Settle(key, sent.of_event()).size());
  }
  shard_.CommitEvent(key);
}

template <bool kOptions>
[[gnu::always_inline]] inline void Executor::RunIrrevocably(Object& object,
                                                            std::span<Message> bundle) {
  frontier_ = bundle.front().key();
  speculation_.saver().Follow(shard_.objects.KindOf(object), object, bundle);
  object.set_last(bundle.front().instant());
  object.condition = Evaluate<kOptions>(object, object.state(), object.condition, bundle);
  for (const Message& message : bundle) shard_.payloads.Release(message);
  CommitEvent<kOptions>(frontier_);
}

template <bool kOptions>
[[gnu::always_inline]] inline bool Executor::RunSpeculatively(Object& object,
                                                              std::span<Message> bundle) {
  const ObjectKind& kind = shard_.objects.KindOf(object);
  const bool changes = object.condition == Condition::kLive && !kind.IsQuery(bundle);
  if (kind.never_speculates ||
      (changes && !speculation_.saver().Prepare(kind, object, bundle.front().receiver())))
      [[unlikely]] {
    PutOff(object, bundle);
    return false;
  }
  Record& record =
      speculation_.Begin(object, bundle, changes ? Record::Kind::kChange : Record::Kind::kQuery);
  ++shard_.counters.speculative_events;
  open_ = &object;
  const Condition condition = Evaluate<kOptions>(object, object.state(), object.condition, bundle);
  open_ = nullptr;
  if (changes) object.condition = condition;
  const bool in_trail = changes && kind.keeps_trail;
  if (in_trail) speculation_.saver().ChargeCopiesOnWrite(record);
  speculation_.End<kOptions>(record, in_trail);
  return true;
}

bool Executor::IsHeldBack(EventKey key) {
  if (is_scouting_) return &shard_.objects[ObjectOf(key)] == shard_.queried;
  return options_.limit_of && InstantOf(key) >= options_.limit_of(ObjectOf(key));
}

template <bool kOptions>
size_t Executor::Loop(EventKey limit, size_t budget) {
  Shard& shard = shard_;
  const EventKey safe = KeyOf(safe_);
  const bool prefetch = shard.objects.large();
  size_t handled = 0;
  for (; handled < budget && !shard.account.out_of_room(); ++handled) {
    if (shard.pending.NextTick() >= shard.context.sent().soonest()) shard.RouteSent();
    std::span<Message> bundle = shard.pending.PopBundle(std::min(limit, shard.end));
    if (bundle.empty()) break;
    if (prefetch) {
      for (const Message& message : shard.pending.Foresee()) {
        shard.objects.Prefetch(message.receiver());
      }
    }
    const EventKey key = bundle.front().key();
    if (kOptions && key >= safe && IsHeldBack(key)) {
      shard.set_aside.Add(bundle);
      continue;
    }
    bool awaits = false;
    if (bundle.size() > 1 || bundle.front().anti()) {
      awaits = Normalize(bundle);
      if (bundle.empty()) {
        CommitEvent<true>(key);  // Nothing is sent, so all that lazy cancellation holds goes.
        continue;
      }
    }
    Object& object = shard.objects[ObjectOf(key)];
    if (InstantOf(key) <= object.last()) [[unlikely]] {
      HandleStraggler(object, bundle);
      if (!kOptions && !speculation_.lazy().empty()) budget = handled + 1;
    } else if (awaits) [[unlikely]] {
      AwaitMessage(object, bundle);
    } else if (kOptions && sharer_ != nullptr && sharer_->Defers(object, bundle)) {
      for (const Message& message : bundle) shard.pending.Push(message);
      break;
    } else if (key < safe) {
      RunIrrevocably<kOptions>(object, bundle);
    } else if (!RunSpeculatively<kOptions>(object, bundle)) {
      break;
    }
  }
  shard.RouteSent();
  return handled;
}

size_t Executor::Run(Instant limit, size_t budget, int64_t room, std::chrono::nanoseconds start) {
  sharer_ = options_.queries != nullptr && options_.queries->watches() ? options_.queries : nullptr;
  const bool always_options = speculation_.withheld().in_use() || !shard_.probes.empty() ||
                              options_.limit_of || sharer_ != nullptr;
  const int64_t before = shard_.bytes();
  shard_.account.Allow(room);
  TakeBytesCopiedOnWrite();  // Another worker may have had this thread.
  size_t handled = 0;
  const auto loop = [&] {
    while (handled < budget) {
      const size_t part = std::min(budget - handled, kEventsPerLook);
      const bool options = always_options || !speculation_.lazy().empty();
      const size_t done =
          options ? Loop<true>(KeyOf(limit), part) : Loop<false>(KeyOf(limit), part);
      handled += done;
      const bool needs_options = !options && !speculation_.lazy().empty();
      if ((done < kEventsPerLook && !needs_options) || clock_.Now() - start > kLongestBatch) return;
    }
  };
  try {
    if (const std::optional<Fault> fault = Contain(loop, this)) Recover(*fault, true);
  } catch (const Overdrawn&) {
    const bool is_first = !note_;
    Recover({"it sends or prints without end, as in an endless loop"}, false);
    if (is_first) note_->overdrawn = true;
  } catch (const std::bad_alloc&) {
    Recover({"the machine is out of memory"}, false);
  } catch (const std::length_error& error) {
    Recover({error.what()}, false);  // From a probe that encodes a damaged state.
  }
  const int64_t growth = shard_.bytes() - before;
  // Then the event was merely large.
  if (note_ && note_->overdrawn && frontier_ >= note_->key &&
      growth > shard_.account.overdraft() / 2) {
    note_.reset();
  }
  growth_ += growth;
  activity_ |= handled > 0;
  return handled;
}

size_t Executor::Scout(Instant limit, int64_t room, std::chrono::nanoseconds start) {
  constexpr size_t kBundles = 512;
  if (options_.limit_of || shard_.Earliest() < KeyOf(safe_)) return 0;
  is_scouting_ = true;
  const size_t handled = Run(limit, kBundles, room, start);
  is_scouting_ = false;
  options_.queries->Scouted(shard_.set_aside.all());
  shard_.set_aside.ReturnTo(shard_.pending);
  return handled;
}

bool Executor::Normalize(std::span<Message>& bundle) {
  if (bundle.size() != 2) {
    std::ranges::sort(bundle,
                      [](const Message& a, const Message& b) { return BeforeInBundle(a, b); });
  } else if (BeforeInBundle(bundle[1], bundle[0])) {
    std::swap(bundle[0], bundle[1]);
  }
  if (std::ranges::none_of(bundle, &Message::anti)) return false;
  const size_t size = bundle.size();
  bundle = Annihilate(bundle, shard_.payloads);
  shard_.counters.annihilations += static_cast<int64_t>(size - bundle.size()) / 2;
  return std::ranges::any_of(bundle, &Message::anti);
}

void Executor::HandleStraggler(Object& object, std::span<Message> bundle) {
  const EventKey key = bundle.front().key();
  const ObjectKind& kind = shard_.objects.KindOf(object);
  if (object.newest == nullptr) {
    throw std::logic_error(shard_.context.Describe(
        key, kind, object.state(), "it gets a message, though it has committed a later event"));
  }
  // A query that has faulted must get its chance to run irrevocably.
  if (kind.IsQuery(bundle) && key != abandoned_ && !kind.never_speculates &&
      AnswerFromHistory(object, bundle)) {
    return;
  }
  for (Probe* probe : shard_.probes) probe->Straggled(bundle);
  const int64_t undone = shard_.counters.rolled_back_events;
  speculation_.RollBack(object, bundle.front().instant());
  if (rollbacks_) {
    rollbacks_->push_back({ObjectOf(key), InstantOf(key),
                           shard_.counters.rolled_back_events - undone,
                           std::ranges::any_of(bundle, &Message::anti)});
  }
  // The bundle forms again, now with any inputs of an undone event at its instant.
  for (const Message& message : bundle) shard_.pending.Push(message);
}

// A late query changes nothing, so it is slotted into the object's history.
bool Executor::AnswerFromHistory(Object& object, std::span<Message> bundle) {
  // Any further, and many late queries would cost more than one rollback.
  constexpr size_t kFarthestState = 1024;
  const Instant instant = bundle.front().instant();
  const ObjectKind& kind = shard_.objects.KindOf(object);
  Object* link = &object;         // What leads to the first record that is not later.
  Record* next_change = nullptr;  // It has saved the state that the query should see.
  for (; link->last() > instant && link->newest != nullptr; link = &link->newest->before) {
    if (link->newest->kind == Record::Kind::kChange) next_change = link->newest;
  }
  if (link->last() >= instant) {
    // The bundle is part of an event that has run. If that is a query, it alone is redone.
    if (link->newest == nullptr || link->newest->kind == Record::Kind::kChange) return false;
    speculation_.UndoQuery(*link);
    for (const Message& message : bundle) shard_.pending.Push(message);
    return true;
  }
  if (std::ranges::any_of(bundle, &Message::anti)) {
    AwaitMessage(*link, bundle);
    return true;
  }
  const auto answer = [&](void* state) {
    ++shard_.counters.late_queries;
    Record& record = speculation_.Begin(*link, bundle, Record::Kind::kQuery);
    open_ = link;
    Evaluate<true>(object, state, link->condition, bundle);
    open_ = nullptr;
    speculation_.End<true>(record, false);
  };
  if (next_change != nullptr) {
    return StateSaver::Distance(kind, *next_change) <= kFarthestState &&
           speculation_.saver().Visit(kind, *next_change, answer);
  }
  if (object.condition == Condition::kLost) return false;
  answer(object.state());
  return true;
}

void Executor::AwaitMessage(Object& link, std::span<Message> bundle) {
  ++shard_.counters.early_antimessages;
  speculation_.End<true>(speculation_.Begin(link, bundle, Record::Kind::kWaiting), true);
}

void Executor::PutOff(Object& object, std::span<Message> bundle) {
  const std::string& damage = speculation_.saver().damage();
  if (!shard_.objects.KindOf(object).never_speculates && !damage.empty()) {
    NoteFault(bundle.front().key(), {damage});
  }
  obstacle_ = std::min(obstacle(), bundle.front().instant());
  for (const Message& message : bundle) shard_.pending.Push(message);
}

void Executor::Recover(const Fault& fault, bool crashed) {
  const EventKey key = RunningKey();
  activity_ = true;
  if (open_ != nullptr) {
    NoteFault(key, fault);
    speculation_.Abandon(*std::exchange(open_, nullptr), crashed);
    abandoned_ = key;
    obstacle_ = std::min(obstacle(), InstantOf(key));
  } else if (fault.in_handler) {
    Object& object = shard_.objects[ObjectOf(key)];
    const ObjectKind& kind = shard_.objects.KindOf(object);
    object.condition = shard_.context.Crashed(key, kind, object.state(), fault.cause);
    CommitEvent<true>(key);
  } else {
    const Context& last = shard_.context;
    throw std::runtime_error(Text(shard_.blueprint.Describe(last.Self()), " at time ", last.Now(),
                                  crashed ? ": after its event, the kernel crashes: " : ": ",
                                  fault.cause));
  }
  shard_.RouteSent();
  shard_.context.sent().Shrink();
}

void Executor::NoteFault(EventKey key, const Fault& fault) {
  ++shard_.counters.speculative_faults;
  if (note_) return;
  Object& object = shard_.objects[ObjectOf(key)];
  note_ = {key,
           shard_.context.Describe(key, shard_.objects.KindOf(object), object.state(), fault.cause),
           fault.periods};
}

void Executor::Commit() {
  const EventKey bound = std::min({KeyOf(safe_), shard_.Earliest(), shard_.end});
  if (bound > committed_) {
    progress_ = progress_ || frontier_ >= committed_ ||
                speculation_.history().AnyBetween(committed_, bound);
    committed_ = bound;
  }
  // History holds a copy of all that its events sent, so what is freed bounds what became final.
  const int64_t before = shard_.bytes();
  speculation_.Commit(committed_);
  growth_ += std::max<int64_t>(0, before - shard_.bytes());
  shard_.counters.upkeep_steps = shard_.pending.moves() + speculation_.history().visits();

  if (!note_ || (note_->key >= committed_ && committed_ < shard_.end)) return;
  const bool merely_long =
      note_->periods != 0 && 2 * FaultGuard::LongestHandler() >= note_->periods;
  if (!merely_long && !shard_.knows_of_error()) {
    shard_.context.notes().Add(
        Topic::kFault, Text(note_->text, ". Only speculation led there, so the run goes on"));
  }
  note_.reset();
}

void Executor::CancelBack(Instant horizon) {
  Prove(horizon);
  Commit();
  const int64_t undone = shard_.counters.rolled_back_events;
  const EventKey floor = std::min(KeyOf(safe_), shard_.Earliest());
  speculation_.UndoFrom(std::max(floor, pledge_));
  owes_cancelback_ = pledge_ > floor && !speculation_.history().EventsFrom(floor).empty();
  shard_.counters.cancelled_back_events += shard_.counters.rolled_back_events - undone;
  speculation_.Commit(committed_);
}

void Executor::RollBack(Instant instant) {
  speculation_.UndoFrom(std::max(KeyOf(std::max(instant, safe_)), pledge_));
}

void Executor::Interrupt(EventKey key) {
  Object& object = shard_.objects[ObjectOf(key)];
  if (key >= KeyOf(safe_) && object.last() == InstantOf(key))
    speculation_.RollBack(object, object.last());
}

void Executor::Compact() {
  StateSaver& saver = speculation_.saver();
  if (saver.has_trails()) {
    shard_.objects.ForEach([&](ObjectId /*id*/, Object& object) {
      saver.EndTrail(shard_.objects.KindOf(object), object);
    });
  }
  bool any_antimessage = false;
  shard_.pending.Scan(kNeverKey,
                      [&](const Message& message) { return !(any_antimessage = message.anti()); });
  if (!any_antimessage) return;
  std::vector<Message> messages = shard_.pending.TakeAll();
  std::ranges::sort(messages, Before);
  const std::span<Message> left = Annihilate(messages, shard_.payloads);
  shard_.counters.annihilations += static_cast<int64_t>(messages.size() - left.size()) / 2;
  for (const Message& message : left) shard_.pending.Push(message);
}

void Executor::DropPastEnd() {
  if (shard_.knows_of_error()) return;
  shard_.set_aside.ReturnTo(shard_.pending);
  speculation_.UndoFrom(shard_.end);
  speculation_.Commit(kNeverKey);
  for (const Message& message : shard_.pending.TakeAll()) shard_.router.Drop(message);
}

void Executor::Audit() {
  // An error leaves events that never commit, and a fault may leak a payload.
  if (shard_.knows_of_error() || shard_.counters.speculative_faults != 0) return;
  Compact();
  if (shard_.ledger.unwritten() < 0) {
    throw std::logic_error(Text("worker ", shard_.self, " has left its output uncounted"));
  }
  if (const int64_t left = shard_.bytes() - shard_.ledger.unwritten(); left != 0) {
    throw std::logic_error(Text("worker ", shard_.self, " has committed every event, but ", left,
                                " bytes remain: history is not freed, or output is uncounted"));
  }
}

void Executor::Detach(std::span<const ObjectId> ids, Instant instant) {
  for (const ObjectId id : ids) {
    Object& object = shard_.objects[id];
    speculation_.RollBack(object, instant);
    speculation_.saver().EndTrail(shard_.objects.KindOf(object), object);
  }
  speculation_.lazy().CancelAll();
}

}  // namespace rubato::internal
