#include "runtime/kernel/events/executor.h"

#include <algorithm>
#include <bit>
#include <stdexcept>

#include "runtime/kernel/messages/message_sort.h"
#include "runtime/kernel/objects/created_object.h"
#include "runtime/kernel/objects/digest.h"

namespace rubato::internal {

Executor::Executor(WorkerId self, const Blueprint& blueprint, const Directory& directory,
                   const KernelSettings& settings, const Endpoint& clock)
    : self_(self),
      blueprint_(blueprint),
      directory_(directory),
      settings_(settings),
      locator_(settings.balance ? std::make_unique<Locator>(self, directory) : nullptr),
      end_(KeyOf({blueprint.end, 0})),
      objects_(self, directory, blueprint),
      context_(blueprint, payloads_),
      outbox_(self, directory.workers(), payloads_, counters_),
      router_(self, directory, locator_.get(), blueprint.end, pending_, outbox_, payloads_,
              counters_),
      saver_(directory.kinds(), settings.save_every, context_, payloads_, clock, counters_),
      lazy_(settings.risk_free, router_, payloads_, counters_),
      ledger_(context_.result_names()) {}

Executor::~Executor() {
  // After an error, trails may be left. All else goes with its pool.
  if (saver_.bytes() == 0) return;
  const auto release = [this](Record& record) {
    if (record.kind == Record::Kind::kChange)
      saver_.Release(objects_.KindOf(record.before), record);
  };
  history_.Commit(kNeverKey, release, [](Record& /*record*/) { return kNeverKey; });
  objects_.ForEach([this](ObjectId /*id*/, Object& object) {
    saver_.EndTrail(objects_.KindOf(object), object);
  });
}

template <bool kOptions>
[[gnu::always_inline]] inline Condition Executor::Evaluate(Object& object, void* state,
                                                           Condition condition,
                                                           std::span<const Message> bundle) {
  ++counters_.committed_events;
  counters_.committed_messages += std::ssize(bundle);
  counters_.digest += DigestOf(bundle);
  if (kOptions && !lazy_.empty() && condition == Condition::kLive &&
      Replay(object, state, bundle)) {
    return condition;
  }
  ++counters_.executed_events;
  const Probe::Event event{bundle, object.kind, objects_.KindOf(object), state, condition};
  if constexpr (kOptions) {
    for (Probe* probe : probes_) probe->Running(event);
  }
  condition = context_.Handle(event.kind, state, condition, bundle);
  if constexpr (kOptions) {
    for (Probe* probe : probes_) probe->Ran(event, context_.sent().of_event(), context_.effects());
  }
  return condition;
}

template <bool kOptions>
[[gnu::always_inline]] inline void Executor::SendAndCommit(EventKey key) {
  SentMessages& sent = context_.sent();
  if (kOptions && !lazy_.empty()) [[unlikely]] {
    sent.EndEvent(lazy_.Settle(key, sent.of_event()).size());
  }
  sent.EndEvent();
  if (!context_.effects().empty()) {
    CommitEffects(key, context_.effects());
    context_.effects().clear();
  }
}

template <bool kOptions>
[[gnu::always_inline]] inline void Executor::RunIrrevocably(Object& object,
                                                            std::span<Message> bundle) {
  frontier_ = bundle.front().key();
  saver_.EndTrail(objects_.KindOf(object), object);
  object.set_last(bundle.front().instant());
  object.condition = Evaluate<kOptions>(object, object.state(), object.condition, bundle);
  for (const Message& message : bundle) payloads_.Release(message);
  SendAndCommit<kOptions>(frontier_);
}

template <bool kOptions>
[[gnu::always_inline]] inline void Executor::Keep(Record& record, bool has_chores) {
  std::span<Message> sent = context_.sent().of_event();
  history_.End(record, sent, context_.effects());
  if (payloads_.bytes_in_use() != 0) {
    for (const Message& input : record.inputs()) has_chores |= input.out_of_line();
    for (Message& output : record.outputs()) {
      if (!output.out_of_line()) continue;
      output = payloads_.Duplicate(output);
      has_chores = true;
    }
  }
  EventKey withheld = kNeverKey;
  if constexpr (kOptions) {
    if (!lazy_.empty()) sent = lazy_.Settle(record.key(), sent);
    size_t kept = 0;
    for (const Message& message : sent) {
      if (settings_.risk_free && router_.Leaves(message)) {
        withheld = std::min(withheld, message.key());
        payloads_.Release(message);
        has_chores = true;
      } else {
        sent[kept++] = message;
      }
    }
    context_.sent().EndEvent(kept);
  }
  context_.sent().EndEvent();
  if (has_chores || !context_.effects().empty()) {
    history_.AddChore(record, withheld);
    context_.effects().clear();
  }
}

template <bool kOptions>
[[gnu::always_inline]] inline void Executor::RunSpeculatively(Object& object,
                                                              std::span<Message> bundle) {
  const ObjectKind& kind = objects_.KindOf(object);
  const bool changes = object.condition == Condition::kLive && !kind.IsQuery(bundle);
  Record& record =
      history_.Begin(object, bundle, changes ? Record::Kind::kChange : Record::Kind::kQuery,
                     changes ? StateSaver::SavedBytes(kind) : 0);
  ++counters_.speculative_events;
  if (changes) saver_.Save(kind, object, record);
  object.set_last(bundle.front().instant());
  object.newest = &record;
  const Condition condition = Evaluate<kOptions>(object, object.state(), object.condition, bundle);
  if (changes) object.condition = condition;
  Keep<kOptions>(record, changes && kind.keeps_trail);
}

void Executor::Start() {
  objects_.ForEach([this](ObjectId id, Object& object) {
    object.condition = context_.Start(id, objects_.KindOf(object), object.state());
    SendAndCommit<true>(KeyOf(Instant{}, id));
    RouteSent();
  });
}

EventKey Executor::Accept(Batch& batch) {
  EventKey earliest = kNeverKey;
  const char* payload = batch.payloads.data();
  for (Message message : batch.messages) {
    if (message.out_of_line()) [[unlikely]] {
      const auto size = std::bit_cast<uint64_t>(message.payload);
      std::copy_n(payload, size, payloads_.Attach(message, size));
      payload += size;
    }
    earliest = std::min(earliest, message.key());
    locator_ ? Forward(message, batch.from) : pending_.Push(message);
  }
  counters_.remote_arrivals += std::ssize(batch.messages);
  return earliest;
}

template <bool kOptions>
size_t Executor::Loop(EventKey safe, EventKey limit, size_t budget) {
  const bool prefetch = objects_.large();
  size_t handled = 0;
  for (; handled < budget; ++handled) {
    if (pending_.NextTick() >= context_.sent().soonest()) RouteSent();
    std::span<Message> bundle = pending_.PopBundle(std::min(limit, end_));
    if (bundle.empty()) break;
    if (prefetch) {
      for (const Message& message : pending_.Foresee()) objects_.Prefetch(message.receiver());
    }
    const EventKey key = bundle.front().key();
    bool awaits = false;
    if (bundle.size() > 1 || bundle.front().anti()) {
      awaits = Normalize(bundle);
      if (bundle.empty()) {
        SendAndCommit<true>(key);  // Nothing is sent, so all that lazy cancellation holds goes.
        continue;
      }
    }
    Object& object = objects_[ObjectOf(key)];
    if (InstantOf(key) <= object.last()) [[unlikely]] {
      HandleStraggler(object, bundle);
    } else if (awaits) [[unlikely]] {
      AwaitMessage(object, bundle);
    } else if (key < safe) {
      RunIrrevocably<kOptions>(object, bundle);
    } else {
      RunSpeculatively<kOptions>(object, bundle);
    }
  }
  RouteSent();
  return handled;
}

template size_t Executor::Loop<false>(EventKey, EventKey, size_t);
template size_t Executor::Loop<true>(EventKey, EventKey, size_t);

bool Executor::Normalize(std::span<Message>& bundle) {
  if (bundle.size() != 2) {
    std::ranges::sort(bundle,
                      [](const Message& a, const Message& b) { return BeforeInBundle(a, b); });
  } else if (BeforeInBundle(bundle[1], bundle[0])) {
    std::swap(bundle[0], bundle[1]);
  }
  if (std::ranges::none_of(bundle, &Message::anti)) return false;
  const size_t size = bundle.size();
  bundle = Annihilate(bundle, payloads_);
  counters_.annihilations += static_cast<int64_t>(size - bundle.size()) / 2;
  return std::ranges::any_of(bundle, &Message::anti);
}

// A late query changes nothing, so it is slotted into the object's history.
bool Executor::AnswerFromHistory(Object& object, std::span<Message> bundle) {
  const Instant instant = bundle.front().instant();
  Object* link = &object;         // What leads to the first record that is not later.
  Record* next_change = nullptr;  // It has saved the state that the query should see.
  for (; link->last() > instant; link = &link->newest->before) {
    if (link->newest->kind == Record::Kind::kChange) next_change = link->newest;
  }
  if (link->last() == instant) {
    // The bundle is part of an event that has run. If that is a query, it alone is redone.
    Record& same = *link->newest;
    if (same.kind == Record::Kind::kChange) return false;
    link->set_last(same.before.last());
    link->newest = same.before.newest;
    Undo(same, std::nullopt);
    for (const Message& message : bundle) pending_.Push(message);
    return true;
  }
  if (std::ranges::any_of(bundle, &Message::anti)) {
    AwaitMessage(*link, bundle);
    return true;
  }
  ++counters_.late_queries;
  Record& record = history_.Begin(*link, bundle, Record::Kind::kQuery, 0);
  link->set_last(instant);
  link->newest = &record;
  const auto answer = [&](void* state) { Evaluate<true>(object, state, link->condition, bundle); };
  if (next_change == nullptr) {
    answer(object.state());
  } else {
    saver_.Visit(objects_.KindOf(object), *next_change, answer);
  }
  Keep<true>(record, false);
  return true;
}

void Executor::AwaitMessage(Object& object, std::span<Message> bundle) {
  ++counters_.early_antimessages;
  Record& record = history_.Begin(object, bundle, Record::Kind::kWaiting, 0);
  object.set_last(bundle.front().instant());
  object.newest = &record;
  Keep<true>(record, true);
}

void Executor::CommitEffects(EventKey key, std::string_view effects) {
  if (!ledger_.Commit(key, effects)) LowerEnd(KeyOf(InstantOf(key).Next()));
}

EventKey Executor::WithheldBy(const Record& record) const {
  EventKey earliest = kNeverKey;
  if (!settings_.risk_free) return earliest;
  for (const Message& output : record.outputs()) {
    if (router_.Leaves(output)) earliest = std::min(earliest, output.key());
  }
  return earliest;
}

void Executor::Commit(EventKey bound) {
  const auto commit = [this](Record& record) {
    if (record.kind == Record::Kind::kWaiting && record.key() < end_) {
      throw std::logic_error("an antimessage was committed without meeting its message");
    }
    CommitEffects(record.key(), record.effects());
    if (record.kind == Record::Kind::kChange)
      saver_.Release(objects_.KindOf(record.before), record);
    for (const Message& input : record.inputs()) payloads_.Release(input);
    for (const Message& output : record.outputs()) {
      if (settings_.risk_free && router_.Leaves(output)) {
        router_.Send({&output, 1});
      } else {
        payloads_.Release(output);
      }
    }
  };
  history_.Commit(bound, commit, [this](Record& record) { return WithheldBy(record); });
  objects_.Sweep(InstantOf(bound),
                 [this](Object& object) { saver_.EndTrail(objects_.KindOf(object), object); });
}

void Executor::Finish() {
  if (end_ != KeyOf({blueprint_.end, 0})) return;  // There was an error.
  objects_.ForEach([this](ObjectId id, Object& object) {
    if (object.condition != Condition::kLive) return;
    if (objects_.IsCreated(object) && !static_cast<CreatedObject*>(object.state())->exists())
      return;
    const ObjectKind& kind = objects_.KindOf(object);
    counters_.digest += DigestOf(id, kind.encode(object.state()));
    const Ticks now = blueprint_.end == Ticks::Never() ? object.last().tick : blueprint_.end;
    context_.Finish(id, kind, object.state(), now);
    SendAndCommit<true>(KeyOf(Instant::Never(), id));
  });
}

}  // namespace rubato::internal
