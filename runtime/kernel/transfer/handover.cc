#include "runtime/kernel/transfer/handover.h"

#include "runtime/kernel/transfer/snapshot.h"

namespace rubato::internal {
namespace {

// Parcels go only where objects do. So a message that is due after the end follows an object of
// `shard`: its sender, or if it came from a checkpoint, its receiver.
ObjectId KeeperOf(const Message& late, const Shard& shard) {
  return shard.directory.OwnerOf(late.sender()) == shard.self ? late.sender() : late.receiver();
}

}  // namespace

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
    if (owner != self) writer_for(owner).Add(message, message.bytes());
    return true;
  });
  if (const LateMessages* late = shard.router.late()) {
    late->ForEach([&](const Message& head, std::string_view payload) {
      const WorkerId owner = next.OwnerOf(KeeperOf(head, shard));
      if (owner != self) writer_for(owner).Add(head, payload);
    });
  }
  for (auto& [owner, writer] : writers) leavers.parts[owner] = writer.Finish();
  return leavers;
}

int64_t TakeOver(Shard& shard, Shard* earlier, std::span<const std::string> parts, Instant time) {
  Restore(shard, parts, time);
  if (earlier != nullptr && earlier->router.late() != nullptr) {
    earlier->router.late()->ForEach([&](const Message& head, std::string_view payload) {
      if (shard.directory.OwnerOf(KeeperOf(head, *earlier)) != shard.self) return;
      shard.router.Drop(shard.payloads.Make(head.instant(), head.receiver(), head.sender(),
                                            head.type(), payload));
    });
  }
  // Their senders have counted them.
  shard.counters.messages = shard.counters.messages_past_end = 0;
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
