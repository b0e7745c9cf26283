// With no macro defined, this is a sound model. tools/package/check defines each in turn, and reads
// the compiler's first error.

#include <random>

#include "rubato/toolkit.h"

struct Stranger {};

struct Learner {
  rubato::Processes<> processes;
#ifdef ARRAY
  int32_t counts[64] = {};
#endif

  void Start([[maybe_unused]] rubato::Context& sim) {
#if defined(OUTSIDE)
    RUBATO_WAIT(1);
#elif defined(UNLISTED)
    processes.Spawn(Stranger{});
#elif defined(RANDOM)
    std::normal_distribution<double>()(sim);
#endif
  }

  RUBATO_PROCESS()
#if defined(LOCAL)
    const double since = sim.Now();
#elif defined(UNSET)
    double since;
    since = sim.Now();
#endif
    RUBATO_WAIT(1);
#if defined(LOCAL) || defined(UNSET)
    sim.Record("since", since);
#endif
  RUBATO_END
};

RUBATO_MODEL(rubato::OneObject<Learner>, "learner", "Makes one mistake at a time.");
