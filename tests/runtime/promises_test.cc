// SendsNothingBefore: lookahead that a model states as it runs.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "runtime/strategy/strategy.h"
#include "tests/support/run.h"

namespace rubato::test {
namespace {

using testing::HasSubstr;

struct Cargo {
  uint64_t value;
};
struct Departure {};

enum class Lie { kNone, kSendsEarly, kTakesBack };

// It knows its next departure in advance, though not what will be on board.
struct Port {
  ObjectId next;
  Lie lie{};
  Ticks departure{};
  uint64_t load = 0;

  void Start(Context& sim) {
    departure = sim.NowTicks() + sim.ToTicks(sim.Bernoulli(0.1) ? 0 : sim.Exponential(1.0));
    sim.SendAt(sim.Self(), departure, Departure{});
  }
  void On(Context& sim, const Departure& /*departure*/) {
    sim.Send(next, 0.001, Cargo{load});
    sim.Print(sim.Self(), " ", load);
    Start(sim);
  }
  void On(Context& sim, const Cargo& cargo) {
    load = load * 31 + cargo.value + 1;
    if (lie == Lie::kSendsEarly) sim.Send(next, 0.001, cargo);
    if (lie == Lie::kTakesBack) departure = sim.NowTicks();
  }
};

struct PunctualPort {
  Port port;

  void Start(Context& sim) { port.Start(sim); }
  void On(Context& sim, const Departure& departure) { port.On(sim, departure); }
  void On(Context& sim, const Cargo& cargo) { port.On(sim, cargo); }
  Ticks SendsNothingBefore() const { return port.departure; }
};

struct Ports {
  using Objects = Types<Port, PunctualPort>;
  using Messages = Types<Cargo, Departure>;

  uint32_t promising = 12;  // Of the twelve.
  Lie lie{};

  void Build(World& world) const {
    for (uint32_t i = 0; i < 12; ++i) {
      const Port port{ObjectAt((i + 1) % 12), lie};
      i < promising ? world.Add(PunctualPort{port}) : world.Add(port);
    }
    for (uint32_t i = 0; i < 12; ++i) world.Link(ObjectAt(i), ObjectAt((i + 1) % 12), 0.001);
    world.SetDefaultEnd(20.0);
  }
};

int64_t CountOf(const char* counter, uint32_t promising, const Arguments& flags) {
  const Outcome outcome = Simulate(Ports{promising}, With({"--virtual=3"}, flags));
  EXPECT_TRUE(outcome.ok()) << outcome.error();
  return outcome.result.Count(counter);
}

TEST(Promises, SpareNullMessagesMeetingsAndSpeculation) {
  const Arguments nulls = {"--sync=null-message", "--acceleration=off"};
  EXPECT_LT(CountOf("null_messages", 12, nulls), CountOf("null_messages", 0, nulls) / 20);
  EXPECT_LT(CountOf("gvt_rounds", 12, {"--sync=barrier"}),
            CountOf("gvt_rounds", 0, {"--sync=barrier"}) * 2 / 3);
}

TEST(Promises, ChangeNoResultUnderAnyProtocolOrOption) {
  const std::vector<std::string> protocols = internal::ProtocolRegistry::Names();
  const Arguments options = {"--cancellation=aggressive", "--cancellation=lazy", "--replan",
                             "--cancellation=reevaluate", "--risk-free",         "--memory=64KiB",
                             "--placement=random"};
  for (size_t seed = 1; seed <= 4 * protocols.size() * options.size(); ++seed) {
    const Arguments run = {Text("--seed=", seed), Text("--chaos=", seed),
                           Text("--virtual=", 2 + seed % 5),
                           "--sync=" + protocols[seed % protocols.size()],
                           options[seed / protocols.size() % options.size()]};
    const Outcome outcome = Simulate(Ports{seed % 3 == 0 ? 7U : 12U}, run);
    ASSERT_TRUE(outcome.ok()) << seed << ": " << outcome.error();
    ASSERT_EQ(outcome.output, Simulate(Ports{0}, {run.front()}).output) << seed;
  }
}

TEST(Promises, ThatAreBrokenFailTheRunAlikeEverywhere) {
  for (const auto& [lie, words] :
       {std::pair(Lie::kSendsEarly, "though its SendsNothingBefore was"),
        std::pair(Lie::kTakesBack, "moves its SendsNothingBefore back")}) {
    const std::string error = Simulate(Ports{12, lie}).error();
    EXPECT_THAT(error, HasSubstr(words));
    for (const std::string& protocol : internal::ProtocolRegistry::Names())
      EXPECT_EQ(Simulate(Ports{12, lie}, {"--virtual=4", "--sync=" + protocol}).error(), error);
  }
}

}  // namespace
}  // namespace rubato::test
