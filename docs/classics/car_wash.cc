// Cars queue for two bays. Each waits there for a wash, which is a process of its own.
#include "rubato/toolkit.h"

struct Wash {
  int car;

  RUBATO_PROCESS()
    RUBATO_WAIT(sim.Uniform(4, 6));
    sim.Print(rubato::Fixed{sim.Now()}, " car ", car, " is clean");
  RUBATO_END
};

struct Car {
  int number;

  RUBATO_PROCESS(auto& site)
    sim.Print(rubato::Fixed{sim.Now()}, " car ", number, " finds ", site.bays.Waiting(sim));
    RUBATO_WAIT(site.bays.Request());
    sim.Print(rubato::Fixed{sim.Now()}, " car ", number, " enters");
    RUBATO_WAIT(site.processes.Spawn(Wash{number}));
    sim.Print(rubato::Fixed{sim.Now()}, " car ", number, " leaves");
  RUBATO_END
};

struct CarWash {
  rubato::Processes<Car, Wash> processes;
  rubato::Resource bays{2, "bays"};
  int cars = 0;

  RUBATO_PROCESS()
    while (cars < 2'000) {
      RUBATO_WAIT(sim.Exponential(3));
      processes.Spawn(Car{++cars});
    }
  RUBATO_END
};

RUBATO_MODEL(rubato::OneObject<CarWash>, "car-wash", "Cars that queue for two bays.");
