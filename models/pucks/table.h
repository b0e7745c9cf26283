#ifndef RUBATO_MODELS_PUCKS_TABLE_H_
#define RUBATO_MODELS_PUCKS_TABLE_H_

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "models/pucks/motion.h"
#include "rubato/model.h"

namespace pucks {

// The column and the row of a sector.
using Place = std::array<int32_t, 2>;

// What all sectors share. They are the only objects, and are numbered row by row.
struct Table {
  Vector size{};
  int32_t sector_side = 0;
  Place sectors{};  // How many there are along each axis.
  std::optional<rubato::FileId> trajectories;

  bool Has(const Place& place) const {
    return place[0] >= 0 && place[0] < sectors[0] && place[1] >= 0 && place[1] < sectors[1];
  }

  rubato::ObjectId SectorAt(const Place& place) const {
    return rubato::ObjectAt(place[1] * sectors[0] + place[0]);
  }

  // A sector, widened by `margin` on every side.
  Box Region(const Place& place, double margin = 0) const {
    const double side = sector_side;
    return {{place[0] * side - margin, place[1] * side - margin},
            {(place[0] + 1) * side + margin, (place[1] + 1) * side + margin}};
  }

  // Visits a sector and those that touch it.
  template <typename Visit>
  void Around(const Place& centre, Visit visit) const {
    for (int32_t row = centre[1] - 1; row <= centre[1] + 1; ++row) {
      for (int32_t column = centre[0] - 1; column <= centre[0] + 1; ++column) {
        if (Has({column, row})) visit(Place{column, row});
      }
    }
  }
};

// Fills an empty world with the sectors of a table. The discs must lie on it and not overlap.
void SetTable(rubato::World& world, const Vector& size, int32_t sector_side,
              const std::vector<Disc>& discs, const std::optional<std::string>& trajectories_path);

}  // namespace pucks

#endif  // RUBATO_MODELS_PUCKS_TABLE_H_
