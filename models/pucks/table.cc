#include "models/pucks/table.h"

#include <cmath>

#include "models/pucks/sector.h"

namespace pucks {

constexpr int64_t kMaxSectors = 1 << 21;

void SetTable(rubato::World& world, const Vector& size, int32_t sector_side,
              const std::vector<Disc>& discs, const std::optional<std::string>& trajectories_path) {
  if (sector_side % kSquare != 0) {
    throw rubato::InputError("sector=", sector_side, " must be a multiple of ", kSquare);
  }
  Table table{size, sector_side, {}, {}};
  for (const size_t axis : {0, 1}) {
    table.sectors[axis] = static_cast<int32_t>(std::ceil(size[axis] / sector_side));
  }
  if (const int64_t count = int64_t{table.sectors[0]} * table.sectors[1]; count > kMaxSectors) {
    throw rubato::InputError("sector=", sector_side, " makes ", count, " sectors; the limit is ",
                             kMaxSectors);
  }
  if (trajectories_path) table.trajectories = world.CreateFile(*trajectories_path);
  world.SetTicksPerUnit(kTicksPerUnit);
  world.Share(table);

  std::vector<Place> places;
  for (int32_t row = 0; row < table.sectors[1]; ++row) {
    for (int32_t column = 0; column < table.sectors[0]; ++column) places.push_back({column, row});
  }
  for (const Place& place : places) world.Add(Sector(place));
  for (const Place& from : places) {
    table.Around(from, [&](const Place& to) {
      world.Link(table.SectorAt(from), table.SectorAt(to), Ticks{});
    });
  }
  for (const Disc& disc : discs) {
    const Place home = {static_cast<int32_t>(disc.position[0]) / sector_side,
                        static_cast<int32_t>(disc.position[1]) / sector_side};
    table.Around(home, [&](const Place& place) {
      if (!table.Region(place, kEarshot).Contains(disc.position)) return;
      world.Get<Sector>(table.SectorAt(place)).Learn(table, disc, Ticks{});
    });
  }
}

}  // namespace pucks
