// A producer fills a short shelf, from which two consumers take.
#include "rubato/toolkit.h"

struct Consumer {
  int number;
  int item = 0;

  RUBATO_PROCESS(auto& factory)
    while (true) {
      RUBATO_WAIT(factory.shelf.Get(item));
      sim.Print(rubato::Fixed{sim.Now()}, " consumer ", number, " takes ", item);
      RUBATO_WAIT(sim.Exponential(4));
    }
  RUBATO_END
};

struct Factory {
  rubato::Processes<Consumer> processes{Consumer{0}, Consumer{1}};
  rubato::Store<int> shelf{3, "shelf"};
  int made = 0;

  RUBATO_PROCESS()
    while (made < 2'000) {
      RUBATO_WAIT(sim.Exponential(2));
      RUBATO_WAIT(shelf.Put(++made));
      sim.Print(rubato::Fixed{sim.Now()}, " producer puts ", made);
    }
  RUBATO_END
};

RUBATO_MODEL(rubato::OneObject<Factory>, "producer-consumer", "A shelf with room for three.");
