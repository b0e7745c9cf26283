#include "runtime/kernel/objects/directory.h"

#include <limits>

#include "runtime/kernel/objects/created_object.h"

namespace rubato::internal {

Directory::Directory(const Blueprint& blueprint, const KernelSettings& settings,
                     std::span<const WorkerId> owners, size_t workers,
                     std::span<const WorkerId> created_owners)
    : object_count_(owners.size()),
      entries_(AllocateLarge<Entry>(owners.size())),
      created_owners_(created_owners.begin(), created_owners.end()),
      shares_(workers) {
  for (size_t i = 0; created_owners.empty() && i < workers; ++i)
    created_owners_.push_back(WorkerAt(i));
  for (const ObjectType& type : blueprint.schema.objects) kinds_.emplace_back(type, settings);
  kinds_.emplace_back(CreatedObject::Type(blueprint.schema), settings);
  // If objects may migrate, every worker has a place for each. Pages that it never uses cost
  // nothing.
  size_t all_bytes = 0;
  for (size_t i = 0; i < owners.size(); ++i) {
    Share& share = shares_[Index(owners[i])];
    size_t& used = settings.balance ? all_bytes : share.bytes;
    if (used / kStateAlignment > std::numeric_limits<uint32_t>::max()) {
      throw InputError("one worker's objects may take 32 GiB; use more workers, without --balance");
    }
    entries_[i] = {owners[i], static_cast<uint32_t>(used / kStateAlignment)};
    const size_t bytes = kinds_[blueprint.types[i]].object_bytes();
    if (share.objects.empty()) {
      share.row_start = i;
      share.row_stride = bytes;
    }
    if (i == share.row_start + share.row_length && bytes == share.row_stride && !settings.balance) {
      ++share.row_length;
    }
    share.objects.push_back(i);
    used += bytes;
  }
  for (Share& share : shares_) share.bytes += all_bytes;
}

}  // namespace rubato::internal
