// The objects of the game. A tick is a generation, and every message takes one.
//
// Only changes are sent. So a tile in which nothing changed, and which hears of no change, sleeps.

#ifndef RUBATO_MODELS_LIFE_PARTS_H_
#define RUBATO_MODELS_LIFE_PARTS_H_

#include <array>
#include <cstdint>

#include "models/life/cells.h"
#include "rubato/model.h"

namespace life {

using rubato::Context;
using rubato::ObjectId;

inline constexpr rubato::Ticks kGeneration{1};

struct Game {
  int64_t last_generation = 0;
};

// The cells that now lie along one side of the receiver. The side is in the type, which leaves the
// message at 8 bytes.
template <Side Of>
struct Border {
  Line cells;
};

struct Tick {};

struct Growth {
  int64_t cells;
};

// At time G, it computes generation G of its cells.
struct Tile {
  Cells cells;
  Rim outside{};
  Rim announced{};  // What the neighbours know.
  int32_t population = 0;
  std::array<ObjectId, kSides> neighbours{};
  ObjectId tally{};

  void Start(Context& sim) {
    if (cells.Population() > 0) Announce(sim);
  }

  template <Side Of>
  void On(Context& /*sim*/, const Border<Of>& border) {
    outside[Of] = border.cells;
  }

  // Runs once, after all borders of this instant.
  void On(Context& sim, const rubato::Bundle& /*bundle*/) {
    if (cells.Advance(outside)) Announce(sim);
  }

 private:
  void Announce(Context& sim) {
    const int32_t counted = cells.Population();
    if (counted != population) sim.Send(tally, kGeneration, Growth{counted - population});
    population = counted;
    if (sim.NowTicks().count >= sim.Shared<Game>().last_generation) return;

    sim.Send(sim.Self(), kGeneration, Tick{});
    const Rim inside = cells.Inside();
    Tell<kNorth>(sim, inside);
    Tell<kSouth>(sim, inside);
    Tell<kWest>(sim, inside);
    Tell<kEast>(sim, inside);
    Tell<kNorthWest>(sim, inside);
    Tell<kSouthEast>(sim, inside);
    Tell<kNorthEast>(sim, inside);
    Tell<kSouthWest>(sim, inside);
    announced = inside;
  }

  template <Side To>
  void Tell(Context& sim, const Rim& inside) const {
    if (inside[To] == announced[To]) return;
    sim.Send(neighbours[To], kGeneration, Border<Opposite(To)>{inside[To]});
  }
};

// Adds up the growth of one row of tiles, so that no object hears from them all.
struct Tally {
  ObjectId census{};

  void On(Context& sim, const rubato::Bundle& bundle) const {
    int64_t cells = 0;
    for (const Growth growth : bundle.Of<Growth>()) cells += growth.cells;
    if (cells != 0) sim.Send(census, kGeneration, Growth{cells});
  }
};

// Prints each generation's population when it arrives, two ticks after the tiles computed it.
struct Census {
  int64_t generation = 0;
  int64_t population = 0;

  static void Start(Context& sim) { sim.Send(sim.Self(), kGeneration * 2, Tick{}); }

  void On(Context& sim, const rubato::Bundle& bundle) {
    for (const Growth growth : bundle.Of<Growth>()) population += growth.cells;
    sim.Print(generation, ' ', population);
    if (generation++ < sim.Shared<Game>().last_generation)
      sim.Send(sim.Self(), kGeneration, Tick{});
  }
};

}  // namespace life

#endif  // RUBATO_MODELS_LIFE_PARTS_H_
