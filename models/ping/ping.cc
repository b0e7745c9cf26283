#include <cstdint>

#include "rubato/model.h"

namespace {

struct Ball {
  int64_t hits_left;
};

struct Player {
  rubato::ObjectId partner{};
  int64_t serve = 0;  // The length of the rally, if this player starts it.

  void Start(rubato::Context& sim) const {
    if (serve > 0) sim.Send(sim.Self(), 0.0, Ball{serve});
  }

  void On(rubato::Context& sim, const Ball& ball) const {
    sim.Print(sim.Now(), serve > 0 ? " ping" : " pong");
    if (ball.hits_left > 1) sim.Send(partner, 1.0, Ball{ball.hits_left - 1});
  }
};

struct Ping {
  using Objects = rubato::Types<Player>;
  using Messages = rubato::Types<Ball>;

  int64_t hits = 10;

  void Declare(rubato::Parameters& parameters) {
    parameters.Add("hits", &hits, "the length of the rally").AtLeast(0).AtMost(1e9);
  }

  void Build(rubato::World& world) const {
    const rubato::ObjectId ping = world.Add(Player{.serve = hits}, "ping");
    const rubato::ObjectId pong = world.Add(Player{.partner = ping}, "pong");
    world.Get<Player>(ping).partner = pong;
    world.SetLookahead(1.0);
  }
};

RUBATO_MODEL(Ping, "ping",
             "Two objects pass one message back and forth.\n"
             "Each hit prints its time. There is never more than one event to run.");

}  // namespace
