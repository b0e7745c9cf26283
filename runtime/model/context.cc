#include "runtime/model/context.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "runtime/model/internal/blueprint.h"
#include "runtime/model/internal/creation.h"
#include "runtime/model/internal/effects.h"
#include "runtime/system/fault_guard.h"

namespace rubato {

using internal::Effect;
using internal::Topic;

Context::Context(const internal::Blueprint& blueprint, internal::PayloadPool& payloads)
    : Random(blueprint.seed),
      TimeScale(blueprint.scale),
      sent_(payloads.account()),
      blueprint_(blueprint),
      payloads_(payloads),
      type_by_slot_(blueprint.schema.message_by_slot.data()),
      shared_by_slot_(blueprint.shared_by_slot.data()),
      object_count_(blueprint.object_count()),
      free_delay_(std::max(Ticks{1}, blueprint.links.DelayThatSuitsAll())),
      warm_up_(blueprint.warm_up) {
  WarnWith([](Random& self, double probability) {
    static_cast<Context&>(self).Doubt(Topic::kProbability, probability);
  });
}

void Context::Doubt(Topic topic, double value) {
  if (notes_.Has(topic)) return;
  payloads_.account().Check(effects_.size());
  const internal::Shield shield;
  Effect::Append(Effect::Kind::kDoubt, static_cast<uint32_t>(topic), value, effects_);
}

void Context::CheckRounding(double units) const {
  if (!internal::Notes::RoundsBadly(units, *this)) return;
  const_cast<Context*>(this)->Doubt(Topic::kRounding, units);  // No context is a constant.
}

void Context::CheckFarDelay(double units) const {
  if (std::isnan(units)) Fail("a delay or a time is not a number");
  if (std::isinf(units) || blueprint_.end != Ticks::Never()) return;
  Fail("time overflows: it ends at ", ToUnits(Ticks::Never()),
       "; give the run an end, or use fewer ticks per unit");
}

Ticks Context::MendDelay(ObjectId to, double time) {
  const Ticks at = TimeScale::ToTicks(time);
  if (at == Ticks::Never()) return DelayOf(time);
  size_t hint = next_link_;
  const Ticks least = to == self_ ? Ticks{} : blueprint_.links.Lookahead(self_, to, hint);
  if (least == Ticks::Never()) return at - now_.tick;
  if (time == Now() + ToUnits(least)) return least;
  const double most = time + time / static_cast<double>(kExactTicks);
  const bool barely_short = at < now_.tick + least && TimeScale::ToTicks(most) >= now_.tick + least;
  return barely_short ? least : at - now_.tick;
}

Instant Context::CheckSend(ObjectId to, Ticks delay, uint32_t type, const std::type_info& message) {
  const Ticks lookahead = to == self_ ? Ticks{} : blueprint_.links.Lookahead(self_, to, next_link_);
  if (type == internal::kUnlisted) {
    Fail("sends a ", internal::TypeName(message), ", which the model's Messages do not list");
  }
  if (Index(to) >= object_count_ && !blueprint_.MayExist(to))
    Fail("sends to object ", to, ", which does not exist");
  if (delay < Ticks{}) Fail("sends a message to the past, with a delay of ", ToUnits(delay));
  const Instant arrival = now_.After(delay);
  if (arrival.tick == Ticks::Never() && delay != Ticks::Never()) CheckFarDelay(ToUnits(delay));
  if (arrival.step > blueprint_.step_limit) {
    Fail("a chain of zero-delay messages passes the limit of ", blueprint_.step_limit,
         " steps; break the loop, or raise --step-limit");
  }
  if (lookahead == Ticks::Never()) {
    Fail("sends to ", blueprint_.Describe(to),
         internal::IsCreatedId(to) ? ", which can have no link; "
                                   : ", to which it has no link; add one, or ",
         "give the whole model a lookahead");
  }
  if (delay < lookahead) {
    Fail("sends to ", blueprint_.Describe(to), " with a delay of ", ToUnits(delay),
         ", below the lookahead of ", ToUnits(lookahead));
  }
  return arrival;
}

void Context::CheckPromise(Ticks before, Ticks after, size_t checked) {
  if (before <= now_.tick) return;
  if (after < before)
    Fail("moves its SendsNothingBefore back, from ", ToUnits(before), " to ", ToUnits(after));
  for (const internal::Message& message : sent_.of_event().subspan(checked)) {
    if (message.receiver() == self_ || message.instant().tick >= before) continue;
    Fail("sends to ", blueprint_.Describe(message.receiver()), " for time ",
         ToUnits(message.instant().tick), ", though its SendsNothingBefore was ", ToUnits(before));
  }
}

ObjectId Context::Named(std::string_view name) const {
  const std::optional<ObjectId> id = blueprint_.names.Find(name);
  if (id) return *id;
  if (!blueprint_.schema.creates()) Fail("no object is named ", Quoted(name));
  return internal::CreatedId(name);
}

ObjectId Context::CreateErased(std::string_view name, Ticks delay, size_t slot,
                               const std::type_info& type, std::string state) {
  const uint32_t number = blueprint_.schema.object_by_slot[slot];
  if (number == internal::kUnlisted || number < blueprint_.schema.first_created) {
    Fail("creates a ", internal::TypeName(type), ", which the model's Creates do not list");
  }
  if (blueprint_.names.Find(name)) Fail("creates ", Quoted(name), ", a name that Build gave out");
  const ObjectId id = internal::CreatedId(name);
  const internal::Creation creation{number, std::string(name), std::move(state)};
  SendBytes(id, delay, internal::Schema::kCreation, internal::Encode(creation));
  return id;
}

void Context::Destroy(ObjectId object, Ticks delay) {
  SendBytes(object, delay, blueprint_.schema.destruction(), "");
}

void Context::SendBytes(ObjectId to, Ticks delay, uint32_t type, std::string_view bytes) {
  sent_.Add(payloads_.Make(CheckSend(to, delay, type, typeid(void)), to, self_, type, bytes));
}

void Context::WriteText(FileId file, std::string_view text) {
  const auto channel = static_cast<uint32_t>(file);
  if (channel > blueprint_.files.size()) Fail("writes to a file that was not created");
  payloads_.account().Check(effects_.size() + text.size());
  const internal::Shield shield;
  Effect{Effect::Kind::kText, channel, text}.AppendTo(effects_);
}

uint32_t Context::ChannelOf(std::string_view name, bool is_level) {
  const std::string_view mark = is_level ? internal::kLevelMark : "";
  const auto at = [&](size_t index) { return static_cast<uint8_t>(name[index]); };
  const size_t hash =
      name.empty() ? 0
                   : name.size() + 7 * at(0) + 13 * at(name.size() / 2) + 29 * at(name.size() - 1);
  uint32_t& recent = recent_channels_[hash % recent_channels_.size()];
  if (recent < result_names_.size()) {
    const std::string_view known = result_names_[recent];
    if (known.size() == name.size() + mark.size() && known.starts_with(name) &&
        (!is_level || known.ends_with(mark))) {
      return recent;
    }
  }
  const auto [entry, is_new] = result_channels_.try_emplace(Text(name, mark), result_names_.size());
  if (is_new) result_names_.push_back(entry->first);
  return recent = entry->second;
}

void Context::Record(std::string_view name, double value) {
  if (!std::isfinite(value)) Fail("records ", value, " as ", Quoted(name), "; it must be finite");
  if (now_.tick < warm_up_ && !finishing_) return;
  payloads_.account().Check(effects_.size());
  const internal::Shield shield;
  Effect::Append(Effect::Kind::kSample, ChannelOf(name, false), value, effects_);
}

void Context::RecordLevel(std::string_view name, double value, Ticks since) {
  if (!std::isfinite(value)) Fail("records ", value, " as ", Quoted(name), "; it must be finite");
  if (since > now_.tick) Fail("records the level ", Quoted(name), " since a time that is to come");
  const Effect::Stretch stretch{value, std::max(since, warm_up_),
                                finishing_ && ends_open_ ? Ticks::Never() : now_.tick};
  if (stretch.from >= stretch.until) return;
  payloads_.account().Check(effects_.size());
  const internal::Shield shield;
  Effect::Append(Effect::Kind::kStretch, ChannelOf(name, true), stretch, effects_);
}

void Context::Stop() {
  if (!blueprint_.stop_notice) Fail("calls Stop, but Build did not call AllowStop");
  if (finishing_) Fail("calls Stop from Finish, after the run");
  payloads_.account().Check(effects_.size());
  const internal::Shield shield;
  stops_.insert(now_);
  Effect{Effect::Kind::kStop, 0, {}}.AppendTo(effects_);
}

void Context::Compute(std::chrono::nanoseconds duration) {
  if (duration.count() < 0) Fail("computes for a negative time");
  const internal::Shield shield;
  computed_ += duration;
  if (blueprint_.simulates_clock) {
    return Effect::Append(Effect::Kind::kComputation, 0, duration.count(), effects_);
  }
  const auto start = std::chrono::steady_clock::now();
  while (std::chrono::steady_clock::now() - start < duration) {
  }
}

void Context::Unhandled(const internal::Message& message, const std::type_info& receiver) {
  // An earlier object of this name may have been of another type.
  if (internal::IsCreatedId(self_) && blueprint_.schema.IsOfTimer(message)) return;
  Fail(internal::TypeName(receiver), " has no On for the ",
       blueprint_.schema.message_names[message.type()], " from ",
       blueprint_.Describe(message.sender()));
}

void Context::RefuseUnshared(const std::type_info& type) {
  throw ModelError("asks for a shared ", internal::TypeName(type), ", but Build shared none");
}

}  // namespace rubato
