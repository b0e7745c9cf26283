#ifndef RUBATO_RUNTIME_KERNEL_TRANSFER_SNAPSHOT_H_
#define RUBATO_RUNTIME_KERNEL_TRANSFER_SNAPSHOT_H_

#include <string>
#include <vector>

#include "runtime/kernel/shard/shard.h"
#include "runtime/records/cut.h"

namespace rubato::internal {

// A shard's objects and pending messages, as parts of a cut. All that it has run must be committed,
// and every antimessage must have met its message.
std::vector<std::string> Snapshot(Shard& shard);

// In place of running Start, gives a new shard its objects and messages from a cut.
void Restore(Shard& shard, const Cut& cut);

// The instant of the latest event of any object in the cut.
Instant LatestEventIn(const Cut& cut);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_TRANSFER_SNAPSHOT_H_
