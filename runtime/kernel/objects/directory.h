#ifndef RUBATO_RUNTIME_KERNEL_OBJECTS_DIRECTORY_H_
#define RUBATO_RUNTIME_KERNEL_OBJECTS_DIRECTORY_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "runtime/base/ids.h"
#include "runtime/base/large_buffer.h"
#include "runtime/kernel/objects/object.h"
#include "runtime/kernel/objects/settings.h"
#include "runtime/model/internal/blueprint.h"

namespace rubato::internal {

// Where every object starts: on which worker, and where in that worker's memory. The workers of a
// process share it, and only read it.
class Directory {
 public:
  struct Entry {
    WorkerId owner;
    uint32_t offset;  // In units of kStateAlignment.
  };

  // `owners` has the worker of each object that Build added. A created object goes by its id,
  // modulo the size of `created_owners`. If that is empty, the workers take them in turn.
  Directory(const Blueprint& blueprint, const KernelSettings& settings,
            std::span<const WorkerId> owners, size_t workers,
            std::span<const WorkerId> created_owners = {});

  size_t workers() const { return shares_.size(); }
  std::span<const Entry> entries() const { return {entries_.get(), object_count_}; }
  std::span<const WorkerId> created_owners() const { return created_owners_; }
  std::span<const ObjectKind> kinds() const { return kinds_; }

  WorkerId OwnerOf(ObjectId id) const {
    if (Index(id) < object_count_) [[likely]] {
      return entries_[Index(id)].owner;
    }
    return created_owners_[Index(id) % created_owners_.size()];
  }

  // What a worker starts with.
  struct Share {
    std::vector<uint32_t> objects;
    size_t bytes = 0;
    // Its first objects, as far as they are consecutive and of one size. They are found with no
    // look at the entries, which in a large model would miss the cache.
    size_t row_start = 0;
    size_t row_length = 0;
    size_t row_stride = 0;
  };
  const Share& share(WorkerId worker) const { return shares_[Index(worker)]; }

 private:
  size_t object_count_;
  LargeBuffer<Entry> entries_;
  std::vector<WorkerId> created_owners_;
  std::vector<Share> shares_;
  std::vector<ObjectKind> kinds_;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_OBJECTS_DIRECTORY_H_
