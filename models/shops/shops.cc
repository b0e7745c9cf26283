// Shops that have nothing to do with each other. Each is an M/M/1 queue, written as two processes.

#include <cstdint>

#include "rubato/toolkit.h"

namespace shops {
namespace {

// It is shared, so that a branch can change it.
struct Demand {
  double mean_gap;
};

struct Door {
  int64_t left = 0;

  RUBATO_PROCESS(auto& shop)
    for (; left > 0; --left) {
      RUBATO_WAIT(sim.Exponential(sim.Shared<Demand>().mean_gap));
      RUBATO_WAIT(shop.line.Put(sim.Now()));
    }
  RUBATO_END
};

struct Clerk {
  double arrived = 0;

  RUBATO_PROCESS(auto& shop)
    while (true) {
      RUBATO_WAIT(shop.line.Get(arrived));
      RUBATO_WAIT(sim.Exponential(1));
      shop.Served(sim, sim.Now() - arrived);
    }
  RUBATO_END
};

struct Shop {
  rubato::Processes<Door, Clerk> processes;
  rubato::Store<double> line;  // When each customer arrived.
  bool detailed = false;
  int64_t served = 0;
  double total_stay = 0;

  void Served(rubato::Context& sim, double stay) {
    if (sim.NowTicks() < sim.WarmUpTicks()) return;
    ++served;
    total_stay += stay;
    if (detailed) sim.Record("stay", stay);
  }
  void Finish(rubato::Context& sim) const {
    if (served > 0) sim.Record("mean_stay", total_stay / static_cast<double>(served));
  }
};

struct Shops {
  using Objects = rubato::Types<Shop>;

  int64_t shops = 1;
  int64_t customers = 1'000'000;
  double load = 0.9;
  bool detailed = true;

  void Declare(rubato::Parameters& parameters) {
    parameters.Add("shops", &shops, "how many").AtLeast(1).AtMost(1e6);
    parameters.Add("customers", &customers, "who come to each").AtLeast(0);
    parameters.Add("load", &load, "customers per unit of time, which is the mean service")
        .AtLeast(1e-3)
        .AtMost(1e3)
        .MayChange();
    parameters.Add("detailed", &detailed,
                   "record each customer and the line, and not only each shop's mean");
  }

  void Build(rubato::World& world) const {
    world.Share(Demand{1 / load});
    using Line = rubato::Store<double>;
    for (int64_t i = 0; i < shops; ++i) {
      world.Add(Shop{rubato::Processes<Door, Clerk>(Door{customers}, Clerk{}),
                     Line(Line::kUnlimited, detailed ? "line" : ""), detailed});
    }
  }
};

RUBATO_MODEL(
    Shops, "shops",
    "Independent M/M/1 queues, written as processes.\n"
    "The result `stay` is a customer's time in the shop, and the level `line.items` is the\n"
    "number who wait.");

}  // namespace
}  // namespace shops
