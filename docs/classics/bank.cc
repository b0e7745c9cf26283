// A bank with one teller, whose customers leave if they have to wait too long.
#include "rubato/toolkit.h"

struct Customer {
  int number;
  double arrived;

  RUBATO_PROCESS(auto& bank)
    RUBATO_WAIT(bank.teller.Request(), sim.Uniform(5, 20));
    if (self.TimedOut()) return sim.Print(rubato::Fixed{sim.Now()}, " ", number, " gives up");
    sim.Print(rubato::Fixed{sim.Now()}, " ", number, " waited ",
              rubato::Fixed{sim.Now() - arrived});
    RUBATO_WAIT(sim.Exponential(8));
  RUBATO_END
};

struct Bank {
  rubato::Processes<Customer> processes;
  rubato::Resource teller{1, "teller"};
  int customers = 0;

  RUBATO_PROCESS()
    while (customers < 10'000) {
      RUBATO_WAIT(sim.Exponential(10));
      processes.Spawn(Customer{++customers, sim.Now()});
    }
  RUBATO_END
};

RUBATO_MODEL(rubato::OneObject<Bank>, "bank", "A bank whose customers may give up.");
