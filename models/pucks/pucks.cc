// Lays discs on a table and sets them going. The objects are in sector.h.

#include <array>
#include <cmath>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "models/pucks/motion.h"
#include "models/pucks/sector.h"
#include "models/pucks/table.h"
#include "rubato/model.h"

namespace pucks {
namespace {

struct Pucks {
  using Objects = rubato::Types<Sector>;
  using Messages = rubato::Types<Disc, Alarm>;

  uint32_t discs = 1024;
  double spacing = 2;
  int32_t sector = 6;
  std::string start = "gas";
  std::optional<std::string> trajectories_path;

  void Declare(rubato::Parameters& parameters) {
    parameters.Add("discs", &discs, "the number of discs").AtLeast(1).AtMost(4e6);
    parameters.Add("spacing", &spacing, "the side of the square of table per disc, in diameters")
        .AtLeast(1.01)
        .AtMost(100);
    parameters.Add("sector", &sector, "the side of a sector, in diameters; an even number")
        .AtLeast(kSquare)
        .AtMost(100);
    parameters.Add("start", &start, "gas: all discs move; break: one has all the energy")
        .OneOf({"gas", "break"});
    parameters.Add("trajectories", &trajectories_path, "write every change of course to this CSV");
  }

  void Build(rubato::World& world) const {
    const auto columns = static_cast<uint32_t>(std::ceil(std::sqrt(static_cast<double>(discs))));
    const uint32_t rows = (discs + columns - 1) / columns;
    std::vector<Disc> laid(discs);
    for (uint32_t id = 0; id < discs; ++id) {
      Disc& disc = laid[id];
      disc.id = id;
      // Each lies anywhere within a square of its own.
      const std::array<uint32_t, 2> square = {id % columns, id / columns};
      for (const size_t axis : {0, 1}) {
        disc.position[axis] = square[axis] * spacing + world.Uniform(kRadius, spacing - kRadius);
        if (start == "gas") disc.velocity[axis] = world.Normal(0, 1);
      }
    }
    if (start == "break") laid.front().velocity.fill(std::sqrt(static_cast<double>(discs)));
    SetTable(world, {columns * spacing, rows * spacing}, sector, laid, trajectories_path);
    world.SetDefaultEnd(500.0);
  }
};

RUBATO_MODEL(
    Pucks, "pucks",
    "Frictionless discs collide on a table that is divided into sectors.\n"
    "Each sector is an object. It predicts collisions, which news from its neighbours may\n"
    "supersede, and there is no lookahead. The default end is 500.");

}  // namespace
}  // namespace pucks
