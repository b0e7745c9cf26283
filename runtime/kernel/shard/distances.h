#ifndef RUBATO_RUNTIME_KERNEL_SHARD_DISTANCES_H_
#define RUBATO_RUNTIME_KERNEL_SHARD_DISTANCES_H_

#include <cstdint>
#include <span>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "runtime/kernel/objects/directory.h"

namespace rubato::internal {

// How far, in lookahead, each of one worker's objects is from the other workers.
class Distances {
 public:
  Distances(WorkerId self, const Blueprint& blueprint, const Directory& directory);

  // The least delay from an object that others can send to, to this one. It is Never if there is no
  // way.
  Ticks DepthOf(ObjectId id) const { return depths_.empty() ? Ticks{} : depths_[PlaceOf(id)]; }
  // The least delay from this object to any on another worker, likewise.
  Ticks ExitOf(ObjectId id) const { return exits_.empty() ? Ticks{} : exits_[PlaceOf(id)]; }

  // If not, any object may talk to any other, and all distances are given as 0.
  bool known() const { return !depths_.empty(); }
  Ticks greatest_depth() const { return greatest_depth_; }
  // The least delay from a message's arrival at this worker to that of one which it causes at
  // another.
  Ticks through() const { return through_; }

 private:
  size_t PlaceOf(ObjectId id) const {
    return places_.empty() ? Index(id) - objects_.front() : places_.find(Index(id))->second;
  }

  std::span<const uint32_t> objects_;
  absl::flat_hash_map<uint64_t, uint32_t> places_;  // Among those, unless they are consecutive.
  std::vector<Ticks> depths_;
  std::vector<Ticks> exits_;
  Ticks greatest_depth_;
  Ticks through_;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_SHARD_DISTANCES_H_
