#ifndef RUBATO_RUNTIME_KERNEL_TRANSFER_HANDOVER_H_
#define RUBATO_RUNTIME_KERNEL_TRANSFER_HANDOVER_H_

#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "runtime/kernel/shard/shard.h"

namespace rubato::internal {

// How objects pass from the shards of one plan to those of the next, at a cut. Only those that
// change worker are packed. `self` is a worker's number under the next plan, if it has one there.

// The objects and messages that leave a shard.
struct Leavers {
  std::map<WorkerId, std::vector<std::string>> parts;  // By their next owner.
  int64_t items = 0;
};
Leavers PackLeavers(Shard& shard, const Directory& next, std::optional<WorkerId> self);

// Gives a new shard what stays from the same worker's `earlier` one, if it had any, and the `parts`
// that others have packed for it. No message may be earlier than `time`. Returns how many objects
// and messages have stayed.
int64_t TakeOver(Shard& shard, Shard* earlier, std::span<const std::string> parts, Instant time);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_TRANSFER_HANDOVER_H_
