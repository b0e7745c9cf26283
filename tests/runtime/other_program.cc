// A user's program for hosts_test, which has none of the shipped models.

#include <unistd.h>

#include <cstdint>
#include <cstdlib>
#include <string>

#include "rubato/main.h"
#include "rubato/model.h"

namespace rubato::test {
namespace {

// Stands for a change to the code of a handler.
int Drift(const std::string& where) {
  const char* drift = std::getenv("DRIFT");
  return drift != nullptr && where == drift ? 1 : 0;
}

struct Shared {
  int32_t hops;
  std::string brake;
};

struct Token {
  int32_t left;
};

struct Node {
  ObjectId next;
  int32_t seen = 0;

  void On(Context& sim, const Token& token) {
    if (access(sim.Shared<Shared>().brake.c_str(), F_OK) == 0) usleep(2000);
    const bool is_late = token.left == 3;
    seen += 1 + (is_late ? Drift("state") : 0);
    sim.Print(token.left + (is_late ? Drift("output") : 0), " ", std::string(64, '.'), "\n");
    if (token.left > 0) sim.Send(next, 1 + (is_late ? Drift("delay") : 0), Token{token.left - 1});
  }

  void Start(Context& sim) const { sim.Send(next, 1, Token{sim.Shared<Shared>().hops}); }
  void Finish(Context& sim) const { sim.Record("seen", seen + Drift("finish")); }
};

struct DriftModel {
  using Objects = Types<Node>;
  using Messages = Types<Token>;

  int32_t events = 400;
  std::string brake;

  void Declare(Parameters& parameters) {
    parameters.Add("events", &events, "about how many");
    parameters.Add("brake", &brake, "a file that slows each event while it is there");
  }

  void Build(World& world) const {
    constexpr int32_t kNodes = 8;
    world.Share(Shared{events / kNodes, brake});
    world.SetLookahead(1);
    for (size_t i = 0; i < kNodes; ++i) world.Add(Node{ObjectAt((i + 3) % kNodes)});
  }
};

RUBATO_MODEL(DriftModel, "drift", "Tokens on a ring, whose handlers the variable DRIFT changes.");

}  // namespace

}  // namespace rubato::test

int main(int argc, char** argv) { return rubato::Main(argc, argv); }
