#include "tools/analysis/trial.h"

#include <algorithm>
#include <array>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "runtime/kernel/objects/created_object.h"
#include "runtime/model/internal/describe.h"
#include "runtime/model/internal/effects.h"

namespace rubato::internal {
namespace {

std::string Changed(std::string_view what, std::string_view first, std::string_view second) {
  return Text(what, " is ", first, ", and then ", second);
}

std::string InWords(const Effect& effect, const std::vector<std::string>& results) {
  switch (effect.kind) {
    case Effect::Kind::kSample:
    case Effect::Kind::kStretch: {
      std::string_view name = results[effect.channel];
      if (effect.kind == Effect::Kind::kStretch) name.remove_suffix(kLevelMark.size());
      return Text(name, "=", effect.As<double>());
    }
    case Effect::Kind::kComputation:
      return Text(effect.As<int64_t>(), " ns of Compute");
    case Effect::Kind::kStop:
      return "a Stop";
    case Effect::Kind::kDoubt:
      return Text("a warning of ", effect.As<double>());
    default:
      return Quoted(effect.data);
  }
}

// Each effect in words.
std::vector<std::string> Spelled(std::string_view effects,
                                 const std::vector<std::string>& results) {
  std::vector<std::string> words;
  while (!effects.empty()) {
    const Effect effect = Effect::TakeFrom(effects);
    words.push_back(InWords(effect, results));
  }
  words.emplace_back("nothing more");
  return words;
}

}  // namespace

std::string FirstChange(const FieldList& first, const FieldList& second, std::string_view of) {
  const auto [a, b] = std::ranges::mismatch(first, second);
  if (a == first.end() || b == second.end())
    return Changed(Text("the content", of), ShowFields(first), ShowFields(second));
  return Changed(Text("the field ", a->path, of), a->value, b->value);
}

[[gnu::noinline]] void Strew(Litter litter) {
  std::array<char, 16 << 10> below;
  below.fill(static_cast<char>(litter));
  asm volatile("" : : "r"(below.data()) : "memory");
}

Trial::Trial(Bench& bench, ObjectId object, const Probe::Event& event)
    : bench_(bench),
      object_(object),
      kind_number_(event.kind_number),
      kind_(event.kind),
      condition_(event.condition),
      state_(std::make_unique_for_overwrite<char[]>(kind_.size)) {
  for (const Message& message : event.bundle) bundle_.push_back(bench.payloads.Duplicate(message));
  kind_.copy(state_.get(), event.state);
}

Trial::~Trial() {
  kind_.destroy(state_.get());
  for (const Message& message : bundle_) bench_.payloads.Release(message);
}

size_t Trial::bytes() const {
  size_t bytes = sizeof *this + kind_.copy_bytes(state_.get());
  for (const Message& message : bundle_) bytes += sizeof message + message.bytes().size();
  return bytes;
}

Trial::Outcome Trial::Run(bool reloaded, Litter litter) {
  const auto state = std::make_unique_for_overwrite<char[]>(kind_.size);
  reloaded&& kind_.portable ? kind_.construct(state.get()) : kind_.copy(state.get(), state_.get());
  const absl::Cleanup destroy = [&] { kind_.destroy(state.get()); };
  if (reloaded) {
    const std::string bytes = kind_.store(state_.get());
    CreatedObject* created = CreatedObject::In(kind_, state.get());
    created != nullptr ? created->Load(bench_.blueprint.schema, bytes)
                       : kind_.load(state.get(), bytes);
  }
  EventContext& context = bench_.context;
  context.CallBeforeHandlers(litter == Litter::kUsual ? +[] { Strew(Litter::kUsual); }
                                                      : +[] { Strew(Litter::kOther); });
  Strew(litter);
  bundle_.empty() ? context.Start(object_, kind_, state.get())
                  : context.Handle(kind_, state.get(), condition_, bundle_);
  Outcome outcome{kind_.encode(state.get()), {}, std::exchange(context.effects(), {})};
  for (const Message& message : context.sent().of_event()) {
    outcome.sent.push_back({message.key(), message.type(), std::string(message.bytes())});
  }
  context.DropSent();
  return outcome;
}

std::optional<std::string> Trial::StateIfQuery() const {
  if (bundle_.empty() || !kind_.IsQuery(bundle_)) return std::nullopt;
  return kind_.encode(state_.get());
}

std::string Trial::Place() const {
  const Blueprint& blueprint = bench_.blueprint;
  if (bundle_.empty()) return Text(blueprint.Describe(object_), " in its Start");
  return DescribeEvent(blueprint, object_, CreatedObject::In(kind_, state_.get()),
                       bundle_.front().instant());
}

std::string Trial::Difference(const Outcome& first, const Outcome& second) const {
  const Blueprint& blueprint = bench_.blueprint;
  const Schema* schema = &blueprint.schema;
  if (first.state != second.state) {
    return FirstChange(FieldsOfState(schema, kind_number_, first.state),
                       FieldsOfState(schema, kind_number_, second.state), "");
  }
  if (first.effects != second.effects) {
    const std::vector<std::string> before = Spelled(first.effects, bench_.context.result_names());
    const std::vector<std::string> after = Spelled(second.effects, bench_.context.result_names());
    const auto [a, b] = std::ranges::mismatch(before, after);
    return a == before.end() || b == after.end() ? "its output differs"
                                                 : Changed("its output", *a, *b);
  }
  if (first.sent.size() != second.sent.size()) {
    return Changed("the number of its messages", Text(first.sent.size()), Text(second.sent.size()));
  }
  const auto [a, b] = std::ranges::mismatch(first.sent, second.sent);
  const auto envelope = [&](const Outcome::Sent& sent) {
    return Text("a ", schema->message_names[sent.type], " for ",
                blueprint.Describe(ObjectOf(sent.key)), " at time ",
                blueprint.scale.ToUnits(InstantOf(sent.key).tick));
  };
  if (a->key != b->key || a->type != b->type)
    return Changed("its message", envelope(*a), envelope(*b));
  return FirstChange(FieldsOfMessage(schema, a->type, a->payload),
                     FieldsOfMessage(schema, b->type, b->payload),
                     Text(" of its ", schema->message_names[a->type]));
}

}  // namespace rubato::internal
