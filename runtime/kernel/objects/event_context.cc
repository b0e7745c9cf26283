#include "runtime/kernel/objects/event_context.h"

#include <exception>
#include <new>

#include "runtime/kernel/objects/created_object.h"
#include "runtime/model/internal/effects.h"

namespace rubato::internal {

Condition EventContext::HandleExistence(const ObjectKind& kind, void* state, Condition condition,
                                        std::span<const Message> bundle) {
  if (condition == Condition::kFailed) return condition;
  if (condition == Condition::kLost) Fail(kStateIsLost);
  auto* created = CreatedObject::In(kind, state);
  while (created != nullptr && !bundle.empty() && bundle.front().type() == Schema::kCreation) {
    const auto creation = Decode<Creation>(bundle.front().bytes());
    sender_ = bundle.front().sender();
    if (created->exists()) {
      if (created->name() == creation.name) Fail("exists, yet is created again");
      Fail("has the same id as ", Quoted(creation.name), "; rename one of them");
    }
    created->Create(blueprint_.schema, creation);
    if (created->type().start != nullptr) created->type().start(created->state(), *this);
    bundle = bundle.subspan(1);
  }
  if (condition == Condition::kDestroyed || (created != nullptr && !created->exists())) {
    for (const Message& message : bundle) {
      if (blueprint_.schema.IsOfTimer(message)) continue;
      Fail("does not exist, but gets a ", blueprint_.schema.message_names[message.type()], " from ",
           blueprint_.Describe(message.sender()));
    }
    return condition;
  }
  const size_t with_destructions = bundle.size();
  while (!bundle.empty() && bundle.back().type() == destruction_) {
    bundle = bundle.first(bundle.size() - 1);
  }
  if (!bundle.empty()) {
    (created != nullptr ? created->type() : kind)
        .handle(created != nullptr ? created->state() : state, *this, bundle);
  }
  if (bundle.size() == with_destructions) return Condition::kLive;
  if (created == nullptr) return Condition::kDestroyed;
  created->Clear();  // The name may be created anew.
  return Condition::kLive;
}

Condition EventContext::HandleQueries(const ObjectKind& kind, void* state,
                                      std::span<const Message> bundle,
                                      absl::FunctionRef<bool(const Message&)> replay) {
  Begin(bundle.front().key());
  try {
    for (const Message& message : bundle) {
      if (!HasDrawn() && replay(message)) continue;
      const InHandler mark;
      kind.handle(state, *this, {&message, 1});
    }
    return Condition::kLive;
  } catch (...) {
    return Catch(kind, state);
  }
}

Condition EventContext::Start(ObjectId id, const ObjectKind& kind, void* state) {
  Begin(KeyOf(Instant{}, id));
  try {
    const InHandler mark;
    if (kind.start != nullptr) kind.start(state, *this);
    return Condition::kLive;
  } catch (...) {
    return Catch(kind, state);
  }
}

void EventContext::Finish(ObjectId id, const ObjectKind& kind, Object& object, Ticks end) {
  void* state = object.state();
  const auto* created = CreatedObject::In(kind, state);
  const auto finish = (created != nullptr ? created->type() : kind).finish;
  Begin(KeyOf(Instant::Never(), id));
  finishing_ = true;
  ends_open_ = end == Ticks::Never();
  now_ = {ends_open_ ? object.last().tick : end, 0};
  if (finish == nullptr) return;
  try {
    const InHandler mark;
    finish(created != nullptr ? created->state() : state, *this);
    if (!sent_.of_event().empty()) Fail("sends a message from Finish, after the run");
  } catch (...) {
    Catch(kind, state);
  }
}

Condition EventContext::Catch(const ObjectKind& kind, void* state) {
  std::string reason = "an exception that is not a std::exception";
  try {
    throw;
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const std::exception& error) {
    reason = error.what();
  } catch (...) {
  }
  const std::string text = Describe(KeyOf(now_, self_), kind, state, reason);
  Effect{Effect::Kind::kFailure, 0, text}.AppendTo(effects_);
  DropSent();
  return Condition::kFailed;
}

Condition EventContext::Crashed(EventKey key, const ObjectKind& kind, void* state,
                                std::string_view cause) {
  const std::string text = Describe(key, kind, state, cause);
  Effect{Effect::Kind::kFailure, 0, text}.AppendTo(effects_);
  DropSent();
  kind.construct(state);
  return Condition::kFailed;
}

std::string EventContext::Describe(EventKey key, const ObjectKind& kind, void* state,
                                   std::string_view cause) const {
  const Instant instant =
      key >= kNeverKey ? now_ : InstantOf(key);  // Finish has a time of its own.
  return Text(DescribeEvent(blueprint_, ObjectOf(key), CreatedObject::In(kind, state), instant),
              ": ", cause);
}

void EventContext::DropSent() {
  for (const Message& message : sent_.of_event()) payloads_.Release(message);
  sent_.EndEvent(0);
  scheduler_ = nullptr;  // A crash skips the destructor that does this.
}

}  // namespace rubato::internal
