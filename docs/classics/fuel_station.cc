// Two pumps share a tank. When it runs low, a tanker is called, and cars may have to wait for it.
#include "rubato/toolkit.h"

struct Driver {
  int number;
  double litres;

  RUBATO_PROCESS(auto& station)
    RUBATO_WAIT(station.pumps.Request());
    RUBATO_WAIT(station.tank.Get(litres));
    RUBATO_WAIT(litres / 2);
    sim.Print(rubato::Fixed{sim.Now()}, " car ", number, " leaves with ", rubato::Fixed{litres});
  RUBATO_END
};

struct Tanker {
  RUBATO_PROCESS(auto& station)
    while (true) {
      RUBATO_WAIT_UNTIL(station.tank.Amount(sim) < 60);
      RUBATO_WAIT(sim.Uniform(100, 300));
      sim.Print(rubato::Fixed{sim.Now()}, " tanker finds ",
                rubato::Fixed{station.tank.Amount(sim)});
      RUBATO_WAIT(station.tank.Put(200));
    }
  RUBATO_END
};

struct FuelStation {
  rubato::Processes<Driver, Tanker> processes{Tanker{}};
  rubato::Resource pumps{2, "pumps"};
  rubato::Container tank{300, 300, "tank"};
  int cars = 0;

  RUBATO_PROCESS()
    while (cars < 2'000) {
      RUBATO_WAIT(sim.Exponential(60));
      processes.Spawn(Driver{++cars, sim.Uniform(20, 50)});
    }
  RUBATO_END
};

RUBATO_MODEL(rubato::OneObject<FuelStation>, "fuel-station", "Pumps, a tank and a tanker.");
