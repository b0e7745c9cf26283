#ifndef RUBATO_RUNTIME_KERNEL_OBJECTS_LOCATOR_H_
#define RUBATO_RUNTIME_KERNEL_OBJECTS_LOCATOR_H_

#include <cstdint>

#include "absl/container/flat_hash_map.h"
#include "runtime/base/ids.h"
#include "runtime/gvt/signals.h"
#include "runtime/kernel/objects/directory.h"
#include "transport/control.h"

namespace rubato::internal {

// Where one worker believes objects to be, once they can migrate. It asks its cache, and else the
// object's home: the worker that it started on, which hears of every move. An entry may be stale,
// but the worker that it names has a later one, and forwards the message.
class Locator {
 public:
  struct Location {
    WorkerId worker;
    uint32_t moves;
  };

  Locator(WorkerId self, const Directory& directory) : self_(self), directory_(directory) {}

  WorkerId HomeOf(ObjectId id) const { return directory_.OwnerOf(id); }
  // It names this worker only if the object is here.
  Location Find(ObjectId id) const {
    const auto found = cache_.find(id);
    return found != cache_.end() ? found->second : Location{HomeOf(id), 0};
  }
  // For an object that arrives or leaves.
  void Set(ObjectId id, Location location) { cache_[id] = location; }

  Control NewsOf(ObjectId id) const {
    const Location location = Find(id);
    return {.kind = kObjectMoved,
            .time = {.tick = {}, .step = location.moves},
            .count = static_cast<int64_t>(id),
            .other_count = static_cast<int64_t>(location.worker)};
  }
  void Hear(const Control& news) {
    const ObjectId id = ObjectAt(news.count);
    const Location location{WorkerAt(news.other_count), news.time.step};
    if (location.worker != self_ && location.moves > Find(id).moves) Set(id, location);
  }

 private:
  WorkerId self_;
  const Directory& directory_;
  absl::flat_hash_map<ObjectId, Location> cache_;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_OBJECTS_LOCATOR_H_
