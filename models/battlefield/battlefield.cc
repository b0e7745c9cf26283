// Builds a battle like that of Sokol, Weissman and Mutchler. Start reading at scenario.h.

#include <cstdint>
#include <optional>
#include <string>

#include "models/battlefield/army.h"
#include "models/battlefield/radar.h"
#include "models/battlefield/roads.h"
#include "models/battlefield/scenario.h"
#include "models/battlefield/unit.h"
#include "rubato/model.h"

namespace battlefield {
namespace {

struct Battlefield {
  using Objects = rubato::Types<Army>;
  using Creates = rubato::Types<Unit, Radar>;
  // Messages that arrive together are handled in this order: news first, and then the queries.
  using Messages = rubato::Types<Loss, StandDown, Salvo, Order, Arrival, Withdrawal, Sweep, Pulse,
                                 Echo, Contact>;

  Settings settings;
  uint32_t columns = 50;
  uint32_t rows = 30;
  std::optional<std::string> map_path;

  void Declare(rubato::Parameters& parameters) {
    parameters.Add("units", &settings.units, "units on each side").AtLeast(1).AtMost(1000);
    parameters.Add("columns", &columns, "road nodes from west to east").AtLeast(1).AtMost(1000);
    parameters.Add("rows", &rows, "road nodes from south to north").AtLeast(1).AtMost(1000);
    parameters.Add("blue", &settings.blue, "guns in a blue battalion").AtLeast(1).AtMost(1e6);
    parameters.Add("red", &settings.red, "guns in a red battalion").AtLeast(1).AtMost(1e6);
    parameters.Add("range", &settings.range, "kilometres that a radar sees").AtLeast(0);
    parameters.Add("sweep", &settings.sweep, "minutes between a radar's sweeps")
        .AtLeast(kLeastSweep)
        .AtMost(1e6);
    parameters.Add("detect", &settings.detect, "the chance that a sweep finds a unit in range")
        .AtLeast(0)
        .AtMost(1);
    parameters.Add("hit", &settings.hit, "the chance that a shell destroys a gun")
        .AtLeast(0)
        .AtMost(1);
    parameters.Add("withdraw", &settings.withdraw, "the minute at which both sides withdraw")
        .AtLeast(1)
        .AtMost(1e9);
    parameters.Add("compute_us", &settings.compute_us, "microseconds of computation per event")
        .AtLeast(0)
        .AtMost(1e6);
    parameters.Add("trace", &settings.trace, "also print every road taken, salvo and loss");
    parameters.Add("map", &map_path, "write the road network to this file");
  }

  void Build(rubato::World& world) const {
    world.SetTicksPerUnit(kTicksPerMinute);
    world.SetLookahead(kSignal);
    world.Share(settings);
    world.Share(Roads(world, columns, rows));
    Army blue{.side = Side::kBlue};
    if (map_path) blue.map = world.CreateFile(*map_path);
    world.Add(blue, NameOf(Side::kBlue));
    world.Add(Army{.side = Side::kRed}, NameOf(Side::kRed));
  }
};

RUBATO_MODEL(Battlefield, "battlefield",
             "Two armies on a road network, after the study of the Moving Time Window.\n"
             "Units drive to the front by the quickest route, set up radars, fire at the nearest\n"
             "enemy that they detect, and withdraw. Time is in minutes, about 800 in all.");

}  // namespace
}  // namespace battlefield
