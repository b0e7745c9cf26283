#include "runtime/kernel/events/object_pass.h"

#include <optional>

#include "runtime/kernel/objects/created_object.h"
#include "runtime/kernel/objects/digest.h"
#include "runtime/system/fault_guard.h"

namespace rubato::internal {

void ObjectPass::Advance(int64_t room) {
  const auto end_object = [this] {
    shard_.CommitEvent(next());
    shard_.RouteSent();
    at_.Next();
  };
  shard_.account.Allow(room);
  const std::optional<Fault> fault = Contain([&] {
    for (; !done() && !shard_.account.out_of_room(); end_object()) {
      Object& object = shard_.objects[at_.id()];
      kind_ == Kind::kStart ? Start(object) : Finish(object);
    }
  });
  if (!fault) return shard_.context.sent().Shrink();  // A Start may send a whole trace.
  Object& object = shard_.objects[at_.id()];
  object.condition =
      shard_.context.Crashed(next(), shard_.objects.KindOf(object), object.state(), fault->cause);
  end_object();
}

void ObjectPass::Start(Object& object) {
  object.condition = shard_.context.Start(at_.id(), shard_.objects.KindOf(object), object.state());
}

void ObjectPass::Finish(Object& object) {
  const ObjectKind& kind = shard_.objects.KindOf(object);
  if (object.condition == Condition::kLost) {
    shard_.context.Crashed(next(), kind, object.state(), kStateIsLost);
  }
  const CreatedObject* created = CreatedObject::In(kind, object.state());
  if (object.condition != Condition::kLive || (created != nullptr && !created->exists())) return;
  shard_.counters.digest += DigestOf(at_.id(), kind.encode(object.state()));
  shard_.context.Finish(at_.id(), kind, object, shard_.last_time());
  shard_.ledger.SeeFinish(shard_.context.NowTicks());
}

}  // namespace rubato::internal
