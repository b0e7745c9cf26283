#include "runtime/hosts/trial.h"

#include <algorithm>
#include <bit>
#include <chrono>

#include "runtime/kernel/events/rehearsal.h"
#include "runtime/kernel/objects/created_object.h"
#include "runtime/kernel/objects/digest.h"
#include "runtime/model/internal/effects.h"

namespace rubato::internal {
namespace {

constexpr uint64_t kMostEvents = 1 << 22;
constexpr std::chrono::seconds kLongEnough{1};

struct Witness final : Probe {
  void Ran(const Event& event, std::span<const Message> sent, std::string& effects) override {
    digest = Hash(digest, DigestOf(event.bundle));
    for (const Message& message : sent) digest = Hash(digest, DigestOf({&message, 1}));
    See(effects);
    if (event.condition == Condition::kLive)
      digest = Hash(digest, Hash(event.kind.encode(event.state)));
    if (std::has_single_bit(++events)) digests.push_back(digest);
  }

  void See(std::string_view effects) {
    while (!effects.empty()) {
      const Effect effect = Effect::TakeFrom(effects);
      digest = Hash(digest, static_cast<uint64_t>(effect.kind));
      if (effect.kind == Effect::Kind::kText) digest = Hash(digest, Hash(effect.data));
      if (effect.kind == Effect::Kind::kSample || effect.kind == Effect::Kind::kStretch)
        digest = Hash(digest, effect.As<uint64_t>());
    }
  }

  uint64_t events = 0;
  uint64_t digest = 0;
  std::vector<uint64_t> digests;
};

}  // namespace

std::vector<uint64_t> RunTrial(Blueprint& blueprint) {
  if (std::ranges::any_of(blueprint.schema.objects, &ObjectType::never_speculates)) return {};
  Rehearsal rehearsal(blueprint);
  Shard& shard = rehearsal.shard();
  Witness witness;
  shard.probes.push_back(&witness);
  rehearsal.Start();
  const auto deadline = std::chrono::steady_clock::now() + kLongEnough;
  while (rehearsal.Advance(1 + witness.events / 8)) {
    if (witness.events >= kMostEvents || std::chrono::steady_clock::now() > deadline)
      return witness.digests;
  }
  if (!shard.knows_of_error()) {
    uint64_t finishes = 0;  // Created objects come in no particular order.
    const uint64_t of_events = witness.digest;
    shard.objects.ForEach([&](ObjectId id, Object& object) {
      const ObjectKind& kind = shard.objects.KindOf(object);
      const CreatedObject* created = CreatedObject::In(kind, object.state());
      if (object.condition != Condition::kLive || (created != nullptr && !created->exists()))
        return;
      shard.context.Finish(id, kind, object, shard.last_time());
      witness.digest = Index(id);
      witness.See(std::exchange(shard.context.effects(), {}));
      finishes += witness.digest;
    });
    witness.digest = Hash(of_events, finishes);
  }
  witness.digests.push_back(witness.digest);
  return witness.digests;
}

bool TrialsAgree(std::span<const uint64_t> one, std::span<const uint64_t> other) {
  const size_t both = std::min(one.size(), other.size());
  return one.empty() == other.empty() && std::ranges::equal(one.first(both), other.first(both));
}

}  // namespace rubato::internal
