#include "runtime/kernel/transfer/handover.h"

#include "runtime/kernel/transfer/snapshot.h"

namespace rubato::internal {

Leavers PackLeavers(Shard& shard, const Directory& next, std::optional<WorkerId> self) {
  std::map<WorkerId, PartWriter> writers;
  Leavers leavers;
  const auto writer_for = [&](WorkerId owner) -> PartWriter& {
    ++leavers.items;
    return writers[owner];
  };
  shard.objects.ForEach([&](ObjectId id, Object& object) {
    const WorkerId owner = next.OwnerOf(id);
    if (owner != self) writer_for(owner).Add(shard, id, object);
  });
  shard.pending.Scan(shard.end, [&](const Message& message) {
    const WorkerId owner = next.OwnerOf(message.receiver());
    if (owner != self) writer_for(owner).Add(message);
    return true;
  });
  for (auto& [owner, writer] : writers) leavers.parts[owner] = writer.Finish();
  return leavers;
}

int64_t TakeOver(Shard& shard, Shard* earlier, std::span<const std::string> parts, Instant time) {
  Restore(shard, parts, time);
  shard.counters.messages = 0;  // Their senders have counted them.
  if (earlier == nullptr) return 0;
  int64_t stayed = 0;
  const auto stays = [&](ObjectId id) {
    if (shard.directory.OwnerOf(id) != shard.self) return false;
    ++stayed;
    return true;
  };
  for (ObjectTable::Cursor at(earlier->objects); !at.done(); at.Next()) {
    if (stays(at.id())) shard.objects.TakeFrom(earlier->objects, at.id());
  }
  earlier->pending.Scan(earlier->end, [&](const Message& message) {
    if (stays(message.receiver())) shard.pending.Push(shard.payloads.Duplicate(message));
    return true;
  });
  return stayed;
}

}  // namespace rubato::internal
