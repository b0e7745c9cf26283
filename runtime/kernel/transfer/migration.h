#ifndef RUBATO_RUNTIME_KERNEL_TRANSFER_MIGRATION_H_
#define RUBATO_RUNTIME_KERNEL_TRANSFER_MIGRATION_H_

#include <span>

#include "runtime/kernel/events/executor.h"
#include "runtime/kernel/shard/shard.h"
#include "transport/batch.h"

namespace rubato::internal {

// How messages, and under --balance objects, pass from one shard to another.
//
// An object is split at an instant before which nothing more can arrive. Its history before that is
// final, and stays behind to be freed. What it had speculated is undone, so all that moves is one
// state and its pending messages. The state travels as a message for that instant, so GVT waits for
// it as for any other.

// Takes in a batch's messages and objects, or passes them on to where their receivers went. Returns
// their least key.
EventKey Accept(Shard& shard, const Batch& batch);

// Whether the object would be the same on another worker.
bool MayMigrate(Shard& shard, ObjectId id);
// The shard has no event left before `split`, and no worker takes a later instant to be safe.
void Emigrate(Shard& shard, Executor& executor, std::span<const ObjectId> ids, WorkerId to,
              Instant split);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_TRANSFER_MIGRATION_H_
