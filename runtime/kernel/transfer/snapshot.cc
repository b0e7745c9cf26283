#include "runtime/kernel/transfer/snapshot.h"

#include <algorithm>
#include <stdexcept>
#include <vector>

#include "runtime/records/snapshot.pb.h"
#include "transport/serialized.h"

namespace rubato::internal {
namespace {

constexpr size_t kPartBytes = size_t{4} << 20;
constexpr size_t kBytesPerRow = 32;

void Require(bool holds) {
  if (!holds)
    throw std::runtime_error("the checkpoint's objects and messages do not fit the model");
}

std::string_view Take(std::string_view& bytes, uint64_t size) {
  Require(size <= bytes.size());
  const std::string_view taken = bytes.substr(0, size);
  bytes.remove_prefix(size);
  return taken;
}

Instant InstantFrom(uint64_t tick, uint32_t step) {
  Require(tick < uint64_t{Ticks::Never().count} && step <= Message::kMaxStep);
  return {Ticks{static_cast<int64_t>(tick)}, step};
}

void RestoreObjects(Shard& shard, const wire::SnapshotPart& part) {
  for (const int size : {part.last_ticks_size(), part.last_steps_size(), part.destroyed_size(),
                         part.state_sizes_size()}) {
    Require(size == part.ids_size());
  }
  std::string_view states = part.states();
  for (int i = 0; i < part.ids_size(); ++i) {
    const ObjectId id = ObjectAt(part.ids(i));
    const std::string_view state = Take(states, part.state_sizes(i));
    const Instant last = InstantFrom(part.last_ticks(i), part.last_steps(i));
    Require(shard.blueprint.MayExist(id));
    if (shard.directory.OwnerOf(id) != shard.self) continue;
    Object& object = shard.objects[id];
    shard.objects.Load(object, state);
    object.set_last(last);
    if (part.destroyed(i)) object.condition = Condition::kDestroyed;
  }
}

void RestoreMessages(Shard& shard, const wire::SnapshotPart& part, Instant cut) {
  for (const int size : {part.steps_size(), part.receivers_size(), part.senders_size(),
                         part.types_size(), part.payload_sizes_size()}) {
    Require(size == part.ticks_size());
  }
  std::string_view payloads = part.payloads();
  for (int i = 0; i < part.ticks_size(); ++i) {
    const ObjectId receiver = ObjectAt(part.receivers(i));
    const ObjectId sender = ObjectAt(part.senders(i));
    const std::string_view payload = Take(payloads, part.payload_sizes(i));
    const Instant arrival = InstantFrom(part.ticks(i), part.steps(i));
    Require(shard.blueprint.MayExist(receiver) && shard.blueprint.MayExist(sender) &&
            arrival >= cut && part.types(i) <= shard.blueprint.schema.destruction());
    if (shard.directory.OwnerOf(receiver) != shard.self) continue;
    const Message message = shard.payloads.Make(arrival, receiver, sender, part.types(i), payload);
    shard.router.Send({&message, 1});
  }
}

}  // namespace

std::vector<std::string> Snapshot(Shard& shard) {
  std::vector<std::string> parts;
  wire::SnapshotPart part;
  const auto end_part = [&](size_t least_bytes) {
    const size_t rows = part.ids_size() + part.ticks_size();
    if (rows * kBytesPerRow + part.states().size() + part.payloads().size() < least_bytes) return;
    parts.push_back(Serialized(part));
    part.Clear();
  };
  shard.objects.ForEach([&](ObjectId id, Object& object) {
    const std::string state = shard.objects.KindOf(object).store(object.state());
    if (shard.objects.IsCreated(object) && state.empty()) return;
    if (object.condition == Condition::kLost && !shard.knows_of_error()) {
      throw std::runtime_error(Text(shard.blueprint.Describe(id), ": ", kStateIsLost));
    }
    part.add_ids(Index(id));
    part.add_last_ticks(object.last_tick);
    part.add_last_steps(object.last_step);
    part.add_destroyed(object.condition != Condition::kLive);
    part.add_state_sizes(state.size());
    part.mutable_states()->append(state);
    end_part(kPartBytes);
  });
  shard.pending.Scan(shard.end, [&](const Message& message) {
    if (message.anti()) {
      throw std::logic_error("an antimessage at a cut has not met its message");
    }
    part.add_ticks(message.tick);
    part.add_steps(message.step());
    part.add_receivers(Index(message.receiver()));
    part.add_senders(Index(message.sender()));
    part.add_types(message.type());
    part.add_payload_sizes(message.bytes().size());
    part.mutable_payloads()->append(message.bytes());
    end_part(kPartBytes);
    return true;
  });
  end_part(1);
  return parts;
}

Instant LatestEventIn(const Cut& cut) {
  Instant latest;
  wire::SnapshotPart part;
  for (const std::string& bytes : cut.parts) {
    Require(part.ParseFromString(bytes) && part.last_ticks_size() == part.last_steps_size());
    for (int i = 0; i < part.last_ticks_size(); ++i) {
      latest = std::max(latest, InstantFrom(part.last_ticks(i), part.last_steps(i)));
    }
  }
  return latest;
}

void Restore(Shard& shard, const Cut& cut) {
  wire::SnapshotPart part;
  shard.LowerEnd(cut.end);
  for (const std::string& bytes : cut.parts) {
    Require(part.ParseFromString(bytes));
    RestoreObjects(shard, part);
    RestoreMessages(shard, part, cut.time);
  }
}

}  // namespace rubato::internal
