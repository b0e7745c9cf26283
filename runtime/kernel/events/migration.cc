// The part of Executor that moves objects between workers.
//
// An object is split at GVT. Its history before that is final, and stays behind to be freed. What
// it had speculated is undone, so all that moves is one state and its pending messages. The state
// travels as a message for that instant, so GVT waits for it as for any other.

#include <vector>

#include "runtime/codec/codec.h"
#include "runtime/kernel/events/executor.h"

namespace rubato::internal {
namespace {

constexpr uint32_t kMigrantType = Message::kMaxTypes - 1;

struct Migrant {
  uint32_t moves;
  Instant last;
  Condition condition;
  std::string state;
};

}  // namespace

void Executor::Emigrate(std::span<const ObjectId> ids, WorkerId to, Instant gvt) {
  for (const ObjectId id : ids) {
    if (objects_[id].last() >= gvt) RollBack(objects_[id], gvt);
  }
  lazy_.CancelAll();
  for (const ObjectId id : ids) {
    Object& object = objects_[id];
    const ObjectKind& kind = objects_.KindOf(object);
    const uint32_t moves = locator_->Find(id).moves + 1;
    const std::string bytes =
        Encode(Migrant{moves, object.last(), object.condition, kind.store(object.state())});
    if (bytes.size() > kMaxPayloadBytes) continue;
    outbox_.Add(to, payloads_.Make(gvt, id, id, kMigrantType, bytes));

    saver_.EndTrail(kind, object);
    objects_.Remove(id);
    locator_->Set(id, {to, moves});
    const WorkerId home = locator_->HomeOf(id);
    if (home != self_ && home != to) outbox_.For(home).controls.push_back(locator_->NewsOf(id));
    ++counters_.migrations;
  }
  for (const Message& message : pending_.TakeAll()) Forward(message, self_);
}

void Executor::Forward(const Message& message, WorkerId from) {
  const ObjectId id = message.receiver();
  if (message.type() == kMigrantType) {
    const auto migrant = Decode<Migrant>(message.bytes());
    payloads_.Release(message);
    Object& object = objects_.Insert(id, migrant.state);
    object.set_last(migrant.last);
    object.condition = migrant.condition;
    return locator_->Set(id, {self_, migrant.moves});
  }
  const WorkerId owner = locator_->Find(id).worker;
  if (owner == self_) return pending_.Push(message);
  outbox_.Add(owner, message);
  if (from == self_) return;
  ++counters_.forwarded_messages;
  if (from != owner) outbox_.For(from).controls.push_back(locator_->NewsOf(id));
}

}  // namespace rubato::internal
