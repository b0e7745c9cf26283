#ifndef RUBATO_RUNTIME_PLACEMENT_UNITS_H_
#define RUBATO_RUNTIME_PLACEMENT_UNITS_H_

#include <cstdint>
#include <span>
#include <vector>

#include "runtime/base/ids.h"
#include "runtime/model/internal/blueprint.h"
#include "runtime/placement/traffic.h"

namespace rubato::internal {

// What placement deals out: the model's groups, and then each object that is in none. Where created
// objects are placed too, they follow as so many units, each of the ids with one remainder.
class Units {
 public:
  static constexpr size_t kCreated = 1024;

  explicit Units(const Blueprint& blueprint, bool with_created = false);

  size_t count() const { return added_ + created_; }

  uint32_t Of(ObjectId id) const {
    if (Index(id) >= objects_) return added_ + Reversed(Index(id) % kCreated);
    return unit_of_.empty() ? Index(id) : unit_of_[Index(id)];
  }

  Traffic Between(Traffic traffic) const;

  // Both take the owner of each unit. The second gives a table for a Directory.
  std::vector<WorkerId> OwnersOfObjects(std::vector<WorkerId> of_units) const;
  std::vector<WorkerId> OwnersOfCreated(std::span<const WorkerId> of_units) const;

 private:
  // With its bits in reverse order. Ids that are created together tend to be consecutive, and are
  // then spread over any block of units.
  static size_t Reversed(size_t remainder) {
    size_t reversed = 0;
    for (size_t bit = 1; bit < kCreated; bit *= 2, remainder /= 2)
      reversed = 2 * reversed + remainder % 2;
    return reversed;
  }

  size_t objects_;
  size_t added_;
  size_t created_;
  std::vector<uint32_t> unit_of_;  // Empty if each object is its own.
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_PLACEMENT_UNITS_H_
