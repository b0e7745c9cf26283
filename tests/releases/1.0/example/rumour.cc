#include "rubato/model.h"

struct Rumour {
  int32_t hops;
};

struct Person {
  int32_t people;
  bool knows = false;

  static void Start(rubato::Context& sim) {
    if (sim.Self() == rubato::ObjectAt(0)) sim.Send(sim.Self(), 0.0, Rumour{0});
  }
  void On(rubato::Context& sim, const Rumour& rumour) {
    if (knows) return;
    knows = true;
    sim.Record("hops", rumour.hops);
    if (rumour.hops < 2) sim.Print(sim.Self(), " hears it at ", rubato::Fixed{sim.Now(), 2});
    for (int call = 0; call < 3; ++call) {
      const rubato::ObjectId other = rubato::ObjectAt(sim.Below(people));
      sim.Send(other, 1 + sim.Exponential(5), Rumour{rumour.hops + 1});
    }
  }
};

struct Town {
  using Objects = rubato::Types<Person>;
  using Messages = rubato::Types<Rumour>;
  int32_t people = 100'000;

  void Declare(rubato::Parameters& all) { all.Add("people", &people, "its size").AtLeast(1); }
  void Build(rubato::World& world) const {
    for (int32_t i = 0; i < people; ++i) world.Add(Person{people});
    world.SetLookahead(1.0);
  }
};

RUBATO_MODEL(Town, "rumour", "Whoever hears a rumour calls three others.");
