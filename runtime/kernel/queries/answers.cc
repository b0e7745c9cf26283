#include "runtime/kernel/queries/answers.h"

#include <new>

#include "runtime/codec/codec.h"
#include "runtime/model/internal/effects.h"
#include "runtime/system/fault_guard.h"

namespace rubato::internal {
namespace {

constexpr int64_t kRoomOfAnswer = 1 << 20;
constexpr size_t kLargestAnswer = 4096;

// The query may never come up with this state, so its handler may crash or run on as any
// speculative one may.
class Attempt final : public Suspect {
 public:
  Attempt(Shard& shard, EventKey key)
      : shard_(shard), key_(key), usual_(shard.account.speculative_event()) {
    shard.account.LimitOverdraft(&open_, shard.account.overdraft());
    shard.account.Allow(kRoomOfAnswer);
  }
  ~Attempt() { shard_.account.LimitOverdraft(usual_, shard_.account.overdraft()); }

  bool IsSpeculative() const override { return true; }
  uint64_t object() const override { return Index(ObjectOf(key_)); }
  double time() const override { return shard_.blueprint.scale.ToUnits(InstantOf(key_).tick); }

 private:
  Shard& shard_;
  EventKey key_;
  Object* const* usual_;
  Object any_;
  Object* open_ = &any_;
};

Message MessageOf(const Letter& letter, PayloadPool& payloads) {
  const Message head = letter.head();
  return payloads.Make(head.instant(), head.receiver(), head.sender(), head.type(), letter.payload);
}

// Returns false for one that only its own event can have.
bool AddAct(const Effect& effect, const EventContext& context, std::vector<Answer::Act>& acts) {
  Answer::Act& act = acts.emplace_back();
  act.kind = static_cast<uint32_t>(effect.kind);
  if (effect.kind == Effect::Kind::kText) {
    act.file = effect.channel;
    act.text = effect.data;
  } else if (effect.kind == Effect::Kind::kComputation) {
    act.first = effect.As<int64_t>();
  } else if (effect.kind == Effect::Kind::kSample) {
    act.text = context.result_names()[effect.channel];
    act.value = effect.As<double>();
  } else if (effect.kind == Effect::Kind::kStretch) {
    const auto stretch = effect.As<Effect::Stretch>();
    act = {act.kind,
           0,
           context.result_names()[effect.channel],
           stretch.value,
           stretch.from.count,
           stretch.until.count};
    act.text.resize(act.text.size() - kLevelMark.size());
  } else {
    return false;
  }
  return true;
}

}  // namespace

Answer AnswerOf(Shard& shard, const ObjectKind& kind, void* state, const Letter& query) {
  EventContext& context = shard.context;
  const Message message = MessageOf(query, shard.payloads);
  Answer answer;
  bool has_returned = false;
  try {
    const Attempt attempt(shard, message.key());
    has_returned = !Contain(
        [&] {
          answer.is_usable =
              context.Handle(kind, state, Condition::kLive, {&message, 1}) == Condition::kLive;
        },
        &attempt);
  } catch (const std::bad_alloc&) {
  }
  if (!has_returned) ++shard.counters.speculative_faults;
  answer.drew = context.HasDrawn();
  size_t bytes = context.effects().size();
  for (const Message& sent : context.sent().of_event()) bytes += sizeof sent + sent.bytes().size();
  answer.is_usable &= bytes <= kLargestAnswer;
  for (std::string_view rest = context.effects(); answer.is_usable && !rest.empty();) {
    answer.is_usable = AddAct(Effect::TakeFrom(rest), context, answer.acts);
  }
  for (const Message& sent : context.sent().of_event()) {
    if (answer.is_usable) answer.sent.push_back(Letter::Of(sent));
  }
  context.DropSent();
  context.effects().clear();
  shard.RouteSent();
  if (bytes > kLargestAnswer) context.sent().Shrink();
  shard.payloads.Release(message);
  return answer;
}

void Repeat(const Answer& answer, Shard& shard) {
  EventContext& context = shard.context;
  for (const Letter& letter : answer.sent) context.sent().Add(MessageOf(letter, shard.payloads));
  for (const Answer::Act& act : answer.acts) {
    const auto kind = static_cast<Effect::Kind>(act.kind);
    if (kind == Effect::Kind::kText) {
      Effect{kind, act.file, act.text}.AppendTo(context.effects());
    } else if (kind == Effect::Kind::kComputation) {
      Effect::Append(kind, 0, act.first, context.effects());
    } else if (kind == Effect::Kind::kSample) {
      Effect::Append(kind, context.ChannelOf(act.text, false), act.value, context.effects());
    } else {
      Effect::Append(kind, context.ChannelOf(act.text, true),
                     Effect::Stretch{act.value, {act.first}, {act.second}}, context.effects());
    }
  }
}

void Post(Shard& shard, WorkerId to, const QueryParcel& parcel) {
  shard.outbox.For(to).reports.push_back(kQueryParcelMark + Encode(parcel));
}

}  // namespace rubato::internal
