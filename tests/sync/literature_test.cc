// Each protocol from the literature does what its authors claim for it.

#include <gtest/gtest.h>

#include "tests/support/run.h"

namespace rubato::test {
namespace {

template <typename Model>
RunResult Under(const char* protocol, Model model, const Arguments& arguments) {
  const Outcome outcome = Simulate(model, With(arguments, {Text("--sync=", protocol)}));
  EXPECT_TRUE(outcome.ok()) << outcome.error();
  return outcome.result;
}

struct Token {};

struct Cell {
  uint32_t count = 0;
  int64_t seen = 0;

  void Start(Context& sim) const { sim.Send(sim.Self(), sim.Exponential(1.0), Token{}); }
  void On(Context& sim, const Token& /*token*/) {
    ++seen;
    const uint64_t next = Index(sim.Self()) + (sim.Bernoulli(0.5) ? 1 : count - 1);
    sim.Send(ObjectAt(next % count), 0.05 + sim.Exponential(1.0), Token{});
  }
};

// Most of its objects are many links away from any other worker.
struct Ring {
  using Objects = Types<Cell>;
  using Messages = Types<Token>;

  static void Build(World& world) {
    constexpr uint32_t kCells = 128;
    for (uint32_t i = 0; i < kCells; ++i) world.Add(Cell{kCells});
    for (uint32_t i = 0; i < kCells; ++i) {
      world.Link(ObjectAt(i), ObjectAt((i + 1) % kCells), 0.05);
      world.Link(ObjectAt((i + 1) % kCells), ObjectAt(i), 0.05);
    }
    world.SetDefaultEnd(50.0);
  }
};

TEST(BoundedLag, NeverRollsBackThoughItRunsAheadOfABarrier) {
  const RunResult barrier = Under("barrier", Ring(), {"--virtual=4"});
  const RunResult lag = Under("bounded-lag", Ring(), {"--virtual=4", "--lag=1"});
  EXPECT_EQ(lag.Count("rollbacks"), 0);
  EXPECT_GT(lag.Count("speculative_events"), 0);
  EXPECT_LT(lag.Count("gvt_rounds"), barrier.Count("gvt_rounds") / 2);
  EXPECT_EQ(lag.digest, barrier.digest);
  EXPECT_GT(Under("time-warp", Ring(), {"--virtual=4"}).Count("rollbacks"), 0);
}

TEST(BoundedLag, NeverRollsBackWhateverTheLagThePlacementAndTheDelays) {
  for (int seed = 1; seed <= 30; ++seed) {
    const Arguments run = {Text("--virtual=", 2 + seed % 7),
                           Text("--chaos=", seed),
                           Text("--seed=", seed),
                           Text("--lag=", seed % 5 * 0.3),
                           "--end=10",
                           seed % 3 == 0 ? "--placement=random" : "--placement=block"};
    EXPECT_EQ(Under("bounded-lag", Ring(), run).Count("rollbacks"), 0) << seed;
  }
}

const Arguments kNoLookahead = {"objects=256", "population=4", "lookahead=0", "--end=20",
                                "--virtual=8"};

TEST(BreathingBuckets, RollsBackButSendsNoAntimessageToAnotherWorker) {
  for (int seed = 1; seed <= 5; ++seed) {
    const RunResult result =
        Under("breathing-buckets", "phold", With(kNoLookahead, {Text("--chaos=", seed)}));
    EXPECT_GT(result.Count("rollbacks"), 0);
    EXPECT_EQ(result.Count("remote_antimessages"), 0);
  }
}

TEST(BreathingBuckets, MeetsFarLessOftenThanABarrierWithoutLookahead) {
  EXPECT_LT(Under("breathing-buckets", "phold", kNoLookahead).Count("gvt_rounds"),
            Under("barrier", "phold", kNoLookahead).Count("gvt_rounds") / 10);
}

TEST(BreathingWarp, SendsFewerAntimessagesThanTimeWarpAndMeetsLessThanBuckets) {
  const Arguments uneven = With(kNoLookahead, {"--speeds=1,0.5"});
  EXPECT_LT(Under("breathing-warp", "phold", uneven).Count("remote_antimessages"),
            Under("time-warp", "phold", uneven).Count("remote_antimessages"));
  const RunResult warp = Under("breathing-warp", "phold", With(uneven, {"--risky-events=64"}));
  EXPECT_LT(warp.Count("remote_antimessages"),
            Under("time-warp", "phold", uneven).Count("remote_antimessages") / 2);
  EXPECT_LT(warp.Count("gvt_rounds"),
            Under("breathing-buckets", "phold", uneven).Count("gvt_rounds") / 2);
  EXPECT_EQ(Under("breathing-warp", "phold", With(uneven, {"--risky-events=0"}))
                .Count("remote_antimessages"),
            0);
}

struct Beat {};
struct News {
  uint64_t value;
};

// The first is slow, and speaks only once. Meanwhile the second sends a stream of news down the
// chain, all of which that one late message makes wrong.
struct Relay {
  uint64_t value = 0;

  static constexpr uint32_t kLast = 15;

  static void Start(Context& sim) {
    if (Index(sim.Self()) <= 1) sim.Send(sim.Self(), 1.0, Beat{});
  }
  void On(Context& sim, const Beat& /*beat*/) const {
    const bool is_first = Index(sim.Self()) == 0;
    sim.Compute(std::chrono::microseconds(is_first ? 2000 : 10));
    sim.Send(ObjectAt(Index(sim.Self()) + 1), 0.01, News{value + 1});
    if (!is_first) Start(sim);
  }
  void On(Context& sim, const News& news) {
    value += news.value;
    sim.Compute(std::chrono::microseconds(10));
    if (Index(sim.Self()) < kLast) sim.Send(ObjectAt(Index(sim.Self()) + 1), 0.01, news);
  }
};

struct Chain {
  using Objects = Types<Relay>;
  using Messages = Types<Beat, News>;

  static void Build(World& world) {
    for (uint32_t i = 0; i <= Relay::kLast; ++i) world.Add(Relay{});
    for (uint32_t i = 0; i < Relay::kLast; ++i) world.Link(ObjectAt(i), ObjectAt(i + 1), 0.01);
    world.SetDefaultEnd(500.0);
  }
};

TEST(Wolf, DoesLessWrongWorkThanTimeWarpAfterAStraggler) {
  const Arguments cluster = {"--virtual=16", "--latency=100us"};
  const RunResult wolf = Under("wolf", Chain(), cluster);
  const RunResult warp = Under("time-warp", Chain(), cluster);
  EXPECT_GT(wolf.Count("wolf_calls"), 0);
  EXPECT_LT(wolf.Count("rolled_back_events"), warp.Count("rolled_back_events") * 3 / 4);
  EXPECT_EQ(wolf.digest, warp.digest);
}

TEST(Wolf, StaysQuietWhileStragglersDoLittleHarm) {
  const RunResult result = Under("wolf", "phold", {"--end=20", "--virtual=4"});
  EXPECT_GT(result.Count("rollbacks"), 0);
  EXPECT_EQ(result.Count("wolf_calls"), 0);
}

}  // namespace
}  // namespace rubato::test
