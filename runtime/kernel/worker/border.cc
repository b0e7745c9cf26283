#include "runtime/kernel/worker/border.h"

#include <algorithm>

namespace rubato::internal {
namespace {

// With more events so near, one of them is all but sure to be at the border.
constexpr size_t kMostLooks = 128;

// A delay of 0 is a step only where a message is sent.
Instant Later(Instant instant, Ticks delay) {
  return delay == Ticks{} ? instant : instant.After(delay);
}

}  // namespace

Border::Border(Shard& shard, Executor& executor) : shard_(shard), executor_(executor) {
  const Blueprint& blueprint = shard.blueprint;
  const std::vector<ObjectType>& types = blueprint.schema.objects;
  if (shard.settings.balance || blueprint.schema.creates() || shard.directory.workers() == 1 ||
      std::ranges::none_of(types, &ObjectType::promise)) {
    return;
  }
  for (const uint32_t object : shard.directory.share(shard.self).objects) {
    const auto leaves = [&](const Links::Link& link) {
      return shard.directory.OwnerOf(ObjectAt(link.to)) != shard.self;
    };
    if (!blueprint.links.general() && std::ranges::none_of(blueprint.links.From(object), leaves))
      continue;
    if (types[blueprint.types[object]].promise == nullptr) {
      promises_ = {};
      return;
    }
    promises_.emplace(Ticks{}, ObjectAt(object));
  }
}

Instant Border::RefreshPromises() {
  // What lazy cancellation holds was sent under an earlier promise.
  while (!executor_.holds_lazy_messages()) {
    const auto [known, id] = promises_.top();
    Object& object = shard_.objects[id];
    const bool is_gone = object.condition == Condition::kDestroyed;
    if ((!is_gone && object.condition != Condition::kLive) ||
        KeyOf(object.last(), id) >= executor_.committed())
      break;
    const Ticks promise =
        is_gone ? Ticks::Never() : shard_.objects.KindOf(object).promise(object.state());
    if (promise <= known) break;
    promises_.pop();
    promises_.emplace(promise, id);
  }
  return {promises_.top().first, 0};
}

Instant Border::OfAllEvents(Instant safe, Ticks lookahead) {
  if (!uses_distances_ || distances_->through() <= lookahead) return {};
  return std::min(Later(safe, distances_->through()),
                  Search(std::min(KeyOf(safe), shard_.Earliest())));
}

// Speculative events from `floor` on may yet be undone for the kernel's own reasons.
Instant Border::Search(EventKey floor) {
  Instant least = Instant::Never();
  const auto count = [&](EventKey key) {
    least = std::min(least, Later(InstantOf(key), distances_->ExitOf(ObjectOf(key))));
  };
  if (shard_.set_aside.size() > kMostLooks ||
      executor_.history().Reach(0, 8 * kMostLooks) != kNeverKey)
    return {};
  for (const Message& message : shard_.set_aside.all()) count(message.key());
  for (const EventKey key : executor_.history().EventsFrom(floor)) count(key);
  if (const EventKey first = shard_.EarliestAllowed(); first != kNeverKey) count(first);
  const int64_t before = shard_.pending.moves();
  shard_.pending.Scan(
      std::min(KeyOf(least), shard_.end),
      [&](const Message& message) {
        count(message.key());
        return true;
      },
      kMostLooks);
  return std::cmp_less(shard_.pending.moves() - before, kMostLooks) ? least : Instant{};
}

}  // namespace rubato::internal
