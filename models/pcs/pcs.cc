// A network of mobile telephones: cells on a torus, each with some channels. A call takes a channel
// of its cell, and is handed off to a neighbour if the caller moves there.

#include <algorithm>
#include <array>
#include <cstdint>

#include "rubato/model.h"

namespace rubato::pcs {
namespace {

struct Attempt {};  // Of a new call.
struct Release {};
struct HandOff {
  Ticks left;  // Of the call.
};

struct Settings {
  int64_t width = 64;
  int64_t height = 64;
  int32_t channels = 20;
  double call_rate = 5;
  double call_time = 3;
  double move_rate = 0.25;
  double hand_off = 0.02;
};

struct Cell {
  int32_t busy = 0;
  Ticks since;  // When that last changed.

  static void Start(Context& sim) {
    sim.Send(sim.Self(), sim.Exponential(1 / sim.Shared<Settings>().call_rate), Attempt{});
  }
  void On(Context& sim, const Release& /*release*/) { Change(sim, -1); }
  void On(Context& sim, const HandOff& call) {
    sim.Record("dropped", Admit(sim, call.left) ? 0 : 1);
  }
  void On(Context& sim, const Attempt& /*attempt*/) {
    const Ticks length = sim.ToTicks(sim.Exponential(sim.Shared<Settings>().call_time));
    sim.Record("blocked", Admit(sim, length) ? 0 : 1);
    Start(sim);
  }
  void Finish(Context& sim) const { sim.RecordLevel("busy", busy, since); }

  // Returns false if no channel is free.
  bool Admit(Context& sim, Ticks length) {
    const auto& settings = sim.Shared<Settings>();
    if (busy >= settings.channels) return false;
    Change(sim, 1);
    const Ticks stay =
        settings.move_rate > 0 ? sim.ToTicks(sim.Exponential(1 / settings.move_rate)) : length;
    // The old channel serves until the new one does.
    const Ticks held = stay + sim.ToTicks(settings.hand_off);
    sim.Send(sim.Self(), std::min(length, held), Release{});
    if (held < length)
      sim.Send(NeighboursOf(sim.Self(), settings)[sim.Below(4)], held, HandOff{length - held});
    return true;
  }
  void Change(Context& sim, int32_t change) {
    Finish(sim);
    busy += change;
    since = sim.NowTicks();
  }

  static std::array<ObjectId, 4> NeighboursOf(ObjectId cell, const Settings& settings) {
    const auto x = static_cast<int64_t>(Index(cell)) % settings.width;
    const auto y = static_cast<int64_t>(Index(cell)) / settings.width;
    const auto at = [&](int64_t column, int64_t row) {
      return ObjectAt((row + settings.height) % settings.height * settings.width +
                      (column + settings.width) % settings.width);
    };
    return {at(x, y - 1), at(x - 1, y), at(x + 1, y), at(x, y + 1)};
  }
};

struct Pcs : Settings {
  using Objects = Types<Cell>;
  using Messages = Types<Release, HandOff, Attempt>;

  void Declare(Parameters& all) {
    all.Add("width", &width, "in cells").AtLeast(1).AtMost(1e4);
    all.Add("height", &height, "in cells").AtLeast(1).AtMost(1e4);
    all.Add("channels", &channels, "of each cell").AtLeast(0).MayChange();
    all.Add("call_rate", &call_rate, "new calls a minute in each cell")
        .AtLeast(1e-6)
        .AtMost(1e6)
        .MayChange();
    all.Add("call_time", &call_time, "the mean length of a call")
        .AtLeast(1e-6)
        .AtMost(1e6)
        .MayChange();
    all.Add("move_rate", &move_rate, "how often a minute a caller leaves a cell; 0 for never")
        .AtLeast(0)
        .AtMost(1e6)
        .MayChange();
    all.Add("hand_off", &hand_off, "how long a hand-off takes, which is the lookahead")
        .AtLeast(0)
        .AtMost(1e6);
  }

  void Build(World& world) const {
    world.Share(Settings(*this));
    for (int64_t i = 0; i < width * height; ++i) world.Add(Cell{});
    for (int64_t i = 0; i < width * height; ++i) {
      for (const ObjectId neighbour : Cell::NeighboursOf(ObjectAt(i), *this))
        world.Link(ObjectAt(i), neighbour, hand_off);
    }
    world.SetDefaultEnd(100.0);
  }
};

RUBATO_MODEL(Pcs, "pcs",
             "Mobile telephones: calls in a grid of cells, with hand-offs between them.\n"
             "The mean of `blocked` is the share of new calls that find no channel, and that of\n"
             "`dropped` is the same for hand-offs. The unit of time is a minute.");

}  // namespace
}  // namespace rubato::pcs
