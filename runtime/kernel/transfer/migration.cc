#include "runtime/kernel/transfer/migration.h"

#include <algorithm>
#include <bit>
#include <string>

#include "runtime/codec/codec.h"

namespace rubato::internal {
namespace {

constexpr uint32_t kMigrantType = Message::kMaxTypes - 1;

struct Migrant {
  uint32_t moves;
  Instant last;
  Condition condition;
  std::string state;
};

void Forward(Shard& shard, const Message& message, WorkerId from) {
  Locator& locator = *shard.locator;
  const ObjectId id = message.receiver();
  if (message.type() == kMigrantType) {
    const auto migrant = Decode<Migrant>(message.bytes());
    shard.payloads.Release(message);
    Object& object = shard.objects.Insert(id, migrant.state);
    object.set_last(migrant.last);
    object.condition = migrant.condition;
    return locator.Set(id, {shard.self, migrant.moves});
  }
  const WorkerId owner = locator.Find(id).worker;
  if (owner == shard.self) return shard.pending.Push(message);
  shard.outbox.Add(owner, message);
  if (from == shard.self) return;
  ++shard.counters.forwarded_messages;
  if (from != owner) shard.outbox.For(from).controls.push_back(locator.NewsOf(id));
}

}  // namespace

EventKey Accept(Shard& shard, const Batch& batch) {
  EventKey earliest = kNeverKey;
  const char* payload = batch.payloads.data();
  for (Message message : batch.messages) {
    if (message.out_of_line()) [[unlikely]] {
      const auto size = std::bit_cast<uint64_t>(message.payload);
      std::copy_n(payload, size, shard.payloads.Attach(message, size));
      payload += size;
    }
    earliest = std::min(earliest, message.key());
    shard.locator ? Forward(shard, message, batch.from) : shard.pending.Push(message);
  }
  shard.counters.remote_arrivals += std::ssize(batch.messages);
  return earliest;
}

bool MayMigrate(Shard& shard, ObjectId id) {
  const Object& object = shard.objects[id];
  const ObjectKind& kind = shard.objects.KindOf(object);
  // What a type that never speculates hides from the kernel is in this process.
  return !shard.objects.IsCreated(object) && kind.portable && !kind.never_speculates;
}

void Emigrate(Shard& shard, Executor& executor, std::span<const ObjectId> ids, WorkerId to,
              Instant split) {
  Locator& locator = *shard.locator;
  executor.Detach(ids, split);
  for (const ObjectId id : ids) {
    Object& object = shard.objects[id];
    const uint32_t moves = locator.Find(id).moves + 1;
    const std::string bytes = Encode(Migrant{moves, object.last(), object.condition,
                                             shard.objects.KindOf(object).store(object.state())});
    if (bytes.size() > kMaxPayloadBytes) continue;
    shard.outbox.Add(to, shard.payloads.Make(split, id, id, kMigrantType, bytes));
    shard.objects.Remove(id);
    locator.Set(id, {to, moves});
    const WorkerId home = locator.HomeOf(id);
    if (home != shard.self && home != to) {
      shard.outbox.For(home).controls.push_back(locator.NewsOf(id));
    }
    ++shard.counters.migrations;
  }
  for (const Message& message : shard.pending.TakeAll()) Forward(shard, message, shard.self);
}

}  // namespace rubato::internal
