// Machines make parts until they break down. The one mechanic then drops a chore to mend them.
#include "rubato/toolkit.h"

struct Machine {
  int number;
  double left = 0;  // Of the work on this part.
  double since = 0;

  RUBATO_PROCESS(auto& shop)
    for (;; ++shop.parts) {
      for (left = sim.Uniform(8, 12); left > 0;) {
        since = sim.Now();
        RUBATO_WAIT(left);
        left = self.Interrupted() ? left - (sim.Now() - since) : 0;
        if (left == 0) break;
        RUBATO_WAIT(shop.mechanic.Preempt(0));
        RUBATO_WAIT(sim.Uniform(20, 40));
        shop.mechanic.Release(sim);
        shop.broken[number] = false;
        sim.Print(rubato::Fixed{sim.Now()}, " machine ", number, " is mended; parts: ", shop.parts);
      }
    }
  RUBATO_END
};

struct Wear {
  int number;
  rubato::ProcessId machine;

  RUBATO_PROCESS(auto& shop)
    while (true) {
      RUBATO_WAIT(sim.Exponential(300));
      if (!std::exchange(shop.broken[number], true)) shop.processes.Interrupt(sim, machine);
    }
  RUBATO_END
};

struct Shop {
  rubato::Processes<Machine, Wear> processes;
  rubato::Resource mechanic{1, "mechanic"};
  std::array<bool, 6> broken{};
  int parts = 0;

  RUBATO_PROCESS()
    for (int i = 0; i < 6; ++i) processes.Spawn(Wear{i, processes.Spawn(Machine{i})});
    while (sim.Now() < 40'000) {
      RUBATO_WAIT(mechanic.Request(1));
      RUBATO_WAIT(sim.Uniform(25, 35));
      if (!self.Preempted()) mechanic.Release(sim);
      sim.Print(rubato::Fixed{sim.Now()},
                self.Preempted() ? " chore is dropped" : " chore is done");
    }
    sim.Stop();
  RUBATO_END
};

RUBATO_MODEL(rubato::OneObject<Shop>, "machine-shop", "Breakdowns that pre-empt a mechanic.");
