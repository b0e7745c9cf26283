// Each option of the kernel saves what it is meant to save. The virtual cluster makes that a matter
// of counts, which are the same every time.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <chrono>
#include <vector>

#include "tests/support/run.h"

namespace rubato::test {
namespace {

struct Tick {};
struct Poke {};  // Its handler could change the state, but does not.
struct Look {};  // A query.
struct Load {
  std::vector<uint8_t> bytes;
};

enum class Meddling { kNone, kPoke, kLook };

// Runs far ahead, and sends each tick's load to the tortoise.
struct Hare {
  ObjectId tortoise{};
  uint32_t load_bytes = 0;
  uint64_t hash = 0;
  std::vector<uint64_t> ballast = std::vector<uint64_t>(512);

  static void Start(Context& sim) { sim.Send(sim.Self(), 1, Tick{}); }
  void On(Context& sim, const Tick& tick) {
    hash = hash * 31 + sim.Bits();
    sim.Send(sim.Self(), 1, tick);
    sim.Send(tortoise, 1, Load{std::vector<uint8_t>(load_bytes, hash)});
  }
  void On(Context& sim, const Poke& /*poke*/) { sim.Print(hash); }
  void On(Context& sim, const Look& /*look*/) const { sim.Print(hash); }
};

// Is slow, and meddles in the hare's past at every tenth load.
struct Tortoise {
  Meddling meddling = Meddling::kNone;
  uint64_t loads = 0;

  void On(Context& sim, const Load& /*load*/) {
    sim.Compute(std::chrono::microseconds(20));
    if (++loads % 10 != 0) return;
    if (meddling == Meddling::kPoke) sim.Send(sim.Sender(), 1.5, Poke{});
    if (meddling == Meddling::kLook) sim.Send(sim.Sender(), 1.5, Look{});
  }
};

struct Race {
  using Objects = Types<Hare, Tortoise>;
  using Messages = Types<Tick, Poke, Look, Load>;

  Meddling meddling = Meddling::kNone;
  uint32_t load_bytes = 1;

  void Build(World& world) const {
    const ObjectId hare = world.Add(Hare{ObjectAt(1), load_bytes});
    const ObjectId tortoise = world.Add(Tortoise{meddling});
    world.Link(hare, tortoise, 1);
    if (meddling != Meddling::kNone) world.Link(tortoise, hare, 1);
    world.SetDefaultEnd(500);
  }
};

RunResult Warp(const Race& race, const Arguments& flags = {}) {
  const Outcome outcome = Simulate(race, With({"--sync=time-warp", "--virtual=2"}, flags));
  const Outcome sequential = Simulate(race, With(flags, {"--sync=sequential", "--virtual=1"}));
  EXPECT_TRUE(outcome.ok()) << outcome.error();
  EXPECT_EQ(outcome.output, sequential.output);
  EXPECT_EQ(outcome.result.digest, sequential.result.digest);
  return outcome.result;
}

TEST(LazyCancellation, SendsNoAntimessageForWhatIsSentAgain) {
  const RunResult lazy = Warp({Meddling::kPoke}, {"--cancellation=lazy"});
  EXPECT_GT(Warp({Meddling::kPoke}).Count("antimessages"), 5000);
  EXPECT_EQ(lazy.Count("antimessages"), 0);
  EXPECT_GT(lazy.Count("messages_reused"), 5000);
}

TEST(LazyReevaluation, JumpsOverEventsWhoseStateAndInputsAreUnchanged) {
  const RunResult lazy = Warp({Meddling::kPoke}, {"--cancellation=lazy"});
  const RunResult jumping = Warp({Meddling::kPoke}, {"--cancellation=reevaluate"});
  EXPECT_GT(lazy.Count("executed_events"), 3 * lazy.Count("committed_events"));
  EXPECT_EQ(jumping.Count("executed_events"), jumping.Count("committed_events"));
  EXPECT_EQ(jumping.Count("states_recovered"), jumping.Count("rolled_back_events"));
}

TEST(Queries, ALateOneSavesNoStateAndCausesNoRollback) {
  const RunResult result = Warp({Meddling::kLook}, {"--save-every=1"});
  EXPECT_GT(result.Count("late_queries"), 40);
  EXPECT_EQ(result.Count("rolled_back_events"), 0);
  EXPECT_LE(result.per_worker[0].at("states_saved"), 499);  // The ticks.
}

TEST(RiskFree, SendsNoAntimessageBetweenWorkers) {
  const RunResult result = Warp({Meddling::kPoke}, {"--risk-free"});
  EXPECT_GT(Warp({Meddling::kPoke}).Count("remote_antimessages"), 2000);
  EXPECT_GT(result.Count("rolled_back_events"), 0);
  EXPECT_EQ(result.Count("remote_antimessages"), 0);
}

TEST(StateSaving, EveryNthEventSavesAnNthAndCoastsForward) {
  const auto hare = [](const char* every) {
    return Warp({Meddling::kPoke}, {Text("--save-every=", every)}).per_worker[0];
  };
  const Counts each = hare("1");
  const Counts eighth = hare("8");
  EXPECT_EQ(each.at("coasted_events"), 0);
  EXPECT_GT(eighth.at("coasted_events"), 0);
  EXPECT_NEAR(eighth.at("states_saved"), eighth.at("executed_events") / 8.0, 50);
  EXPECT_LT(hare("auto").at("states_saved"), each.at("states_saved") / 8);
}

TEST(StateSaving, TheMeasuredIntervalShrinksWhenRollbacksAreFrequent) {
  const auto events_per_save = [](const char* remote) {
    const RunResult result =
        Simulate("phold", {"objects=16", "state_bytes=1024", "lookahead=0", remote, "--end=200",
                           "--sync=time-warp", "--virtual=4", "--history=64"})
            .result;
    return result.Count("executed_events") / result.Count("states_saved");
  };
  EXPECT_GT(events_per_save("remote=0"), 3 * events_per_save("remote=1"));
}

TEST(MemoryCap, HoldsBackAWorkerThatRacesAheadUnderAnyProtocol) {
  constexpr int64_t kCap = 1 << 20;
  const Race race{.load_bytes = 16'000};
  EXPECT_GT(Warp(race).per_worker[0].at("peak_event_bytes"), 4 * kCap);
  for (const char* protocol : {"time-warp", "window", "hybrid", "null-message", "deadlock"}) {
    for (const Counts& worker :
         Warp(race, {"--memory=1MiB", Text("--sync=", protocol)}).per_worker) {
      EXPECT_LT(worker.at("peak_event_bytes"), 2 * kCap) << protocol;
    }
  }
}

// Passes a load to itself, so its history grows with no message in transit to hold it back.
struct Juggler {
  void Start(Context& sim) const { On(sim, {}); }
  void On(Context& sim, const Load& /*load*/) const {
    sim.Send(sim.Self(), 1000, Load{std::vector<uint8_t>(16'000)});
  }
};

struct Store {
  void On(Context& /*sim*/, const Load& /*load*/) const {}
};

// Slowly piles up loads, which wait at the store until the end.
struct Hoarder {
  ObjectId store;

  void Start(Context& sim) const { On(sim, {}); }
  void On(Context& sim, const Load& /*load*/) const {
    sim.Compute(std::chrono::microseconds(20));
    sim.Send(store, 100'000, Load{std::vector<uint8_t>(2000)});
    if (sim.Now() < 100) sim.Send(sim.Self(), 1, Load{});
  }
};

// The juggler runs far ahead while there is room. Then the store beside it needs that room.
struct Jugglers {
  using Objects = Types<Juggler, Store, Hoarder>;
  using Messages = Types<Load>;

  static void Build(World& world) {
    world.Add(Juggler{});
    const ObjectId store = world.Add(Store{});
    world.Add(Hoarder{store});
    world.Add(Store{});
    world.SetDefaultEnd(101'000);
  }
};

TEST(MemoryCap, TakesSpeculativeMessagesBackWhenThrottlingIsNotEnough) {
  const RunResult result =
      Simulate(Jugglers{}, {"--sync=time-warp", "--virtual=2", "--memory=256KiB"}).result;
  EXPECT_GT(result.Count("cancelled_back_events"), 0);
  EXPECT_EQ(result.digest, Simulate(Jugglers{}, {"--virtual=1"}).result.digest);
}

TEST(MemoryCap, AModelThatFitsSequentiallyFinishesAndOneThatCannotIsTold) {
  // 8,192 messages take 256 KiB.
  const Arguments phold = {"objects=512", "--end=2"};
  for (const char* protocol : {"sequential", "time-warp", "hybrid", "barrier"}) {
    const Arguments run = With(phold, {"--threads=2", Text("--sync=", protocol)});
    EXPECT_EQ(Simulate("phold", With(run, {"--memory=260KiB"})).error(), "") << protocol;
    EXPECT_THAT(Simulate("phold", With(run, {"--memory=128KiB", "--end=100"})).error(),
                testing::HasSubstr("need more than the 131072 bytes of --memory"))
        << protocol;
  }
}

double GainOfBalancing(const char* model, const Arguments& run) {
  const RunResult fixed = Simulate(model, run).result;
  const RunResult balanced = Simulate(model, With(run, {"--balance"})).result;
  EXPECT_EQ(fixed.Count("migrations"), 0);
  EXPECT_EQ(balanced.digest, fixed.digest);
  return balanced.predicted_speedup.value_or(0) / fixed.predicted_speedup.value_or(1);
}

TEST(Balancing, GivesASlowWorkerLessAndFollowsAHotSpot) {
  for (const char* sync : {"--sync=hybrid", "--sync=time-warp", "--sync=window"}) {
    EXPECT_GT(GainOfBalancing("health", {"compute_us=20", "--end=1000", "--virtual=2",
                                         "--speeds=1,0.333", sync}),
              1.4)
        << sync;
  }
  EXPECT_GT(GainOfBalancing("stress", {"pattern=hot-spot", "objects=512", "length=100",
                                       "--virtual=2", "--sync=hybrid"}),
            1.4);
}

TEST(Balancing, LeavesAnEvenLoadAloneAndIsRefusedWhereItCannotWork) {
  const Arguments run = {"--virtual=2", "--balance"};
  EXPECT_EQ(Simulate("phold", run).result.counts.at("migrations"), 0);
  EXPECT_THAT(Simulate("phold", With(run, {"--sync=barrier"})).error(),
              testing::HasSubstr("these can: hybrid, time-warp, window"));
  EXPECT_TRUE(Simulate("phold", With(run, {"--risk-free"})).refused());
}

TEST(FossilCollection, KeepsMemoryFromGrowingWithTheLengthOfARun) {
  const auto peak = [](const char* end) {
    return Simulate("phold",
                    {"objects=256", "state_bytes=300", end, "--sync=time-warp", "--virtual=3"})
        .result.Count("peak_event_bytes");
  };
  EXPECT_LT(peak("--end=400"), 1.2 * peak("--end=40"));
}

}  // namespace
}  // namespace rubato::test
