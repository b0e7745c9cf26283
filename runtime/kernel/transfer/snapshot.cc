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

void Parse(const std::string& bytes, wire::SnapshotPart& part) {
  Require(part.ParseFromString(bytes));
  for (const int size : {part.last_ticks_size(), part.last_steps_size(), part.destroyed_size(),
                         part.state_sizes_size()}) {
    Require(size == part.ids_size());
  }
  for (const int size : {part.steps_size(), part.receivers_size(), part.senders_size(),
                         part.types_size(), part.payload_sizes_size()}) {
    Require(size == part.ticks_size());
  }
}

void RestoreObjects(Shard& shard, const wire::SnapshotPart& part) {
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
  std::string_view payloads = part.payloads();
  for (int i = 0; i < part.ticks_size(); ++i) {
    const ObjectId receiver = ObjectAt(part.receivers(i));
    const ObjectId sender = ObjectAt(part.senders(i));
    const std::string_view payload = Take(payloads, part.payload_sizes(i));
    const Instant arrival = InstantFrom(part.ticks(i), part.steps(i));
    Require(shard.blueprint.MayExist(receiver) && shard.blueprint.MayExist(sender) &&
            arrival >= cut && part.types(i) <= shard.blueprint.schema.destruction());
    // All that a handover brings is meant for this worker.
    if (!shard.settings.takes_over && shard.directory.OwnerOf(receiver) != shard.self) continue;
    const Message message = shard.payloads.Make(arrival, receiver, sender, part.types(i), payload);
    shard.router.Send({&message, 1});
  }
}

}  // namespace

PartWriter::PartWriter() : part_(std::make_unique<wire::SnapshotPart>()) {}
PartWriter::~PartWriter() = default;

void PartWriter::EndPart(size_t least_bytes) {
  const size_t rows = part_->ids_size() + part_->ticks_size();
  if (rows * kBytesPerRow + part_->states().size() + part_->payloads().size() < least_bytes) return;
  parts_.push_back(Serialized(*part_));
  part_->Clear();
}

void PartWriter::Add(Shard& shard, ObjectId id, Object& object) {
  const std::string state = shard.objects.KindOf(object).store(object.state());
  if (shard.objects.IsCreated(object) && state.empty()) return;
  if (object.condition == Condition::kLost && !shard.knows_of_error()) {
    throw std::runtime_error(Text(shard.blueprint.Describe(id), ": ", kStateIsLost));
  }
  part_->add_ids(Index(id));
  part_->add_last_ticks(object.last_tick);
  part_->add_last_steps(object.last_step);
  part_->add_destroyed(object.condition != Condition::kLive);
  part_->add_state_sizes(state.size());
  part_->mutable_states()->append(state);
  EndPart(kPartBytes);
}

void PartWriter::Add(const Message& message, std::string_view payload) {
  if (message.anti()) throw std::logic_error("an antimessage at a cut has not met its message");
  part_->add_ticks(message.tick);
  part_->add_steps(message.step());
  part_->add_receivers(Index(message.receiver()));
  part_->add_senders(Index(message.sender()));
  part_->add_types(message.type());
  part_->add_payload_sizes(payload.size());
  part_->mutable_payloads()->append(payload);
  EndPart(kPartBytes);
}

std::vector<std::string> PartWriter::Finish() {
  EndPart(1);
  return std::move(parts_);
}

std::vector<std::string> Snapshot(Shard& shard) {
  PartWriter writer;
  shard.objects.ForEach([&](ObjectId id, Object& object) { writer.Add(shard, id, object); });
  shard.pending.Scan(shard.end, [&](const Message& message) {
    writer.Add(message, message.bytes());
    return true;
  });
  if (const LateMessages* late = shard.router.late()) {
    late->ForEach(
        [&](const Message& head, std::string_view payload) { writer.Add(head, payload); });
  }
  return writer.Finish();
}

Outset OutsetOf(const Cut& cut) {
  Outset outset{cut.time, {}, cut.lead_bytes};
  if (cut.lead_bytes == 0) return outset;
  wire::SnapshotPart part;
  for (const std::string& bytes : cut.parts) {
    Parse(bytes, part);
    for (int i = 0; i < part.last_ticks_size(); ++i) {
      outset.latest = std::max(outset.latest, InstantFrom(part.last_ticks(i), part.last_steps(i)));
    }
  }
  return outset;
}

std::vector<std::vector<std::string>> DivideParts(std::span<const std::string> parts, size_t count,
                                                  const std::function<size_t(ObjectId)>& share_of) {
  std::vector<std::vector<std::string>> shares(count);
  wire::SnapshotPart part;
  for (const std::string& bytes : parts) {
    Parse(bytes, part);
    std::vector<wire::SnapshotPart> pieces(count);
    std::string_view states = part.states();
    for (int i = 0; i < part.ids_size(); ++i) {
      wire::SnapshotPart& piece = pieces[share_of(ObjectAt(part.ids(i)))];
      piece.add_ids(part.ids(i));
      piece.add_last_ticks(part.last_ticks(i));
      piece.add_last_steps(part.last_steps(i));
      piece.add_destroyed(part.destroyed(i));
      piece.add_state_sizes(part.state_sizes(i));
      piece.mutable_states()->append(Take(states, part.state_sizes(i)));
    }
    std::string_view payloads = part.payloads();
    for (int i = 0; i < part.ticks_size(); ++i) {
      wire::SnapshotPart& piece = pieces[share_of(ObjectAt(part.receivers(i)))];
      piece.add_ticks(part.ticks(i));
      piece.add_steps(part.steps(i));
      piece.add_receivers(part.receivers(i));
      piece.add_senders(part.senders(i));
      piece.add_types(part.types(i));
      piece.add_payload_sizes(part.payload_sizes(i));
      piece.mutable_payloads()->append(Take(payloads, part.payload_sizes(i)));
    }
    for (size_t i = 0; i < count; ++i) {
      if (pieces[i].ByteSizeLong() > 0) shares[i].push_back(Serialized(pieces[i]));
    }
  }
  return shares;
}

void Restore(Shard& shard, std::span<const std::string> parts, Instant time) {
  wire::SnapshotPart part;
  for (const std::string& bytes : parts) {
    Parse(bytes, part);
    RestoreObjects(shard, part);
    RestoreMessages(shard, part, time);
  }
}

}  // namespace rubato::internal
