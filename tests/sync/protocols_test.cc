// Each protocol is the algorithm that it is named for. That all give the right answer is the
// conformance suite's business.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "tests/support/run.h"

namespace rubato::test {
namespace {

using testing::HasSubstr;

RunResult Phold(const char* protocol, const Arguments& more = {}) {
  const Outcome outcome = Simulate(
      "phold", With({"objects=64", "--end=30", "--virtual=4", Text("--sync=", protocol)}, more));
  EXPECT_TRUE(outcome.ok()) << outcome.error();
  return outcome.result;
}

// Sparse events, a thousand lookaheads apart.
const Arguments kSparse = {"objects=4", "population=1", "lookahead=0.001", "--end=10"};

TEST(NullMessage, SendsNullsAndNeverSavesAState) {
  const RunResult result = Phold("null-message");
  EXPECT_GT(result.Count("null_messages"), 0);
  EXPECT_EQ(result.Count("null_requests"), 0);
  EXPECT_EQ(result.Count("states_saved"), 0);
}

TEST(NullMessage, OnDemandSendsNoNullThatWasNotAskedFor) {
  const RunResult result = Phold("null-message", {"--nulls=on-demand"});
  EXPECT_GT(result.Count("null_messages"), 0);
  EXPECT_LE(result.Count("null_messages"), result.Count("null_requests"));
  EXPECT_LT(result.Count("null_messages"), Phold("null-message").Count("null_messages"));
}

TEST(NullMessage, BundlesThePromisesBetweenHostsOfManyThreads) {
  const Arguments apart = {"objects=1024", "--end=1", "--virtual=128", "--acceleration=off"};
  const RunResult bundled = Phold("null-message", With(apart, {"--threads-per-host=16"}));
  const RunResult direct = Phold("null-message", apart);
  EXPECT_EQ(bundled.digest, direct.digest);
  EXPECT_LT(bundled.Count("null_messages"), direct.Count("null_messages") * 2 / 3);
}

TEST(Barrier, CrossesBetweenHostsOnlyOnceEachWayHoweverManyThreadsTheyHave) {
  constexpr double kLatency = 1e-3;
  const RunResult result =
      Phold("barrier", {"remote=0", "--virtual=64", "--threads-per-host=32", "--latency=1ms"});
  // A request may go up before the wave goes down, the report up and the result down.
  EXPECT_LT(result.simulated_seconds / static_cast<double>(result.Count("gvt_rounds")),
            4.2 * kLatency);
}

TEST(NullMessage, AccelerationStopsTheCreep) {
  const int64_t creeping =
      Phold("null-message", With(kSparse, {"--acceleration=off"})).Count("null_messages");
  EXPECT_GT(creeping, 10'000);
  EXPECT_LT(Phold("null-message", kSparse).Count("null_messages"), creeping / 10);
}

TEST(NullMessage, RefusesACycleWithoutLookaheadAndNamesProtocolsThatWork) {
  const Outcome outcome = Simulate("phold", {"lookahead=0", "--sync=null-message", "--threads=2"});
  EXPECT_TRUE(outcome.refused());
  EXPECT_THAT(outcome.error(), HasSubstr("cycle of workers 0 -> 1 -> 0, which has zero lookahead"));
  EXPECT_THAT(outcome.error(), testing::ContainsRegex("these can: barrier, .*deadlock, hybrid"));
}

TEST(Deadlock, BreaksOneForEachEventWithoutLookaheadAndNeedsNothingElse) {
  const RunResult result = Phold("deadlock", {"lookahead=0", "--end=2"});
  EXPECT_GT(result.Count("deadlocks"), 0.9 * result.Count("committed_events"));
  EXPECT_EQ(
      result.Count("null_messages") + result.Count("gvt_rounds") + result.Count("states_saved"), 0);
}

TEST(Deadlock, IsRareWhenRealMessagesKeepTheClocksMoving) {
  EXPECT_LT(Phold("deadlock", {"objects=1024", "remote=1"}).Count("deadlocks"), 10);
}

TEST(Barrier, MeetsOncePerLookahead) {
  const RunResult result = Phold("barrier");
  EXPECT_NEAR(result.Count("gvt_rounds"), 30 / 0.1, 10);
  EXPECT_EQ(result.Count("states_saved"), 0);
}

TEST(Window, TradesPollsAgainstRollbacks) {
  const RunResult narrow = Phold("window", {"--window=0.05"});
  const RunResult wide = Phold("window", {"--window=5"});
  EXPECT_EQ(narrow.Count("rolled_back_events"), 0);  // It is within the lookahead.
  EXPECT_GT(wide.Count("rolled_back_events"), 1000);
  EXPECT_GE(narrow.Count("gvt_rounds"), 30 / 0.06);
  EXPECT_LT(wide.Count("gvt_rounds"), narrow.Count("gvt_rounds") / 2);
}

TEST(Window, AHigherTriggerPollsMoreOften) {
  EXPECT_GT(Phold("window", {"--window=2", "--poll-trigger=100"}).Count("gvt_rounds"),
            Phold("window", {"--window=2", "--poll-trigger=1"}).Count("gvt_rounds"));
}

TEST(Window, ATriggerThatCountsAllObjectsPollsLessOften) {
  const Arguments uneven = {"--window=2", "--poll-trigger=8", "--speeds=1,0.25"};
  const RunResult own = Phold("window", uneven);
  const RunResult all = Phold("window", With(uneven, {"--poll-scope=all"}));
  EXPECT_LT(all.Count("gvt_rounds"), own.Count("gvt_rounds") * 3 / 4);
  EXPECT_EQ(all.digest, own.digest);
}

TEST(Window, AutoBeatsWindowsThatAreFarOffAtAnyTimeScale) {
  for (const double scale : {1e-3, 1e3}) {
    const auto speedup = [scale](const std::string& window) {
      return Phold("window", {"objects=32", "lookahead=0", Text("mean=", scale),
                              Text("--end=", 200 * scale), "--window=" + window})
          .predicted_speedup.value_or(0);
    };
    EXPECT_GT(speedup("auto"), speedup(Text(scale / 300)));
    EXPECT_GT(speedup("auto"), speedup(Text(scale * 30)));
  }
}

TEST(Hybrid, KeepsNoHistoryForWhatLookaheadProvesSafe) {
  const RunResult result = Phold("hybrid", {"objects=4096", "lookahead=0.5", "--end=5"});
  EXPECT_LT(result.Count("states_saved"), result.Count("committed_events") / 10);
}

TEST(Hybrid, SpeculatesWithoutLookaheadAndWastesLessThanTimeWarp) {
  const Arguments sparse = {"lookahead=0", "population=1", "remote=1", "--end=300", "--virtual=16"};
  const RunResult result = Phold("hybrid", sparse);
  EXPECT_GT(result.Count("states_saved"), result.Count("committed_events") / 2);
  EXPECT_LT(result.Count("rolled_back_events"),
            Phold("time-warp", sparse).Count("rolled_back_events") / 2);
}

TEST(Hybrid, StopsSpeculatingWhereThatMostlyFails) {
  const RunResult result =
      Simulate("life", {"width=512", "height=512", "generations=300", "--virtual=2"}).result;
  EXPECT_LT(result.Count("speculative_events"), result.Count("committed_events") / 4);
  EXPECT_GT(result.Count("speculative_events"), 0);
}

double SpeedupOf(std::string_view model, const Arguments& arguments, const std::string& protocol) {
  return Simulate(model, With(arguments, {"--sync=" + protocol}))
      .result.predicted_speedup.value_or(0);
}

TEST(Hybrid, WaitsOnManyWorkersWhereEveryLinkHasLookahead) {
  const Arguments life = {"width=512", "height=512", "generations=1000", "--virtual=32"};
  EXPECT_GT(SpeedupOf("life", life, "hybrid"), 0.85 * SpeedupOf("life", life, "null-message"));
}

TEST(Hybrid, WaitsWhereAStateTakesLongerToCopy) {
  const Arguments large = {"objects=8",   "population=1",         "remote=1",
                           "lookahead=0", "state_bytes=10000000", "--end=60",
                           "--virtual=2"};
  EXPECT_GT(SpeedupOf("phold", large, "hybrid"), 0.5 * SpeedupOf("phold", large, "barrier"));
}

TEST(Hybrid, SpeculatesFarWhereThatIsFreeAndCancelsLazilyWhereThatPays) {
  const Arguments health = {"--end=2000", "--virtual=32"};
  EXPECT_GT(SpeedupOf("health", health, "hybrid"),
            0.9 * SpeedupOf("health", With(health, {"--cancellation=lazy"}), "time-warp"));
  const RunResult result = Simulate("health", With(health, {"--sync=hybrid"})).result;
  EXPECT_GT(result.Count("messages_reused"), result.Count("antimessages"));
}

TEST(Hybrid, KeepsALongerHistoryOnASlowNetwork) {
  const Arguments slow = {"objects=4096", "remote=0.0001", "lookahead=0",
                          "--end=40",     "--virtual=4",   "--latency=500us"};
  EXPECT_GT(SpeedupOf("phold", slow, "hybrid"), 2 * SpeedupOf("phold", slow, "time-warp"));
}

// Here sectors that disagree about a disc have it collide at every tick, for as long as the
// antimessages stay behind.
TEST(TimeWarp, StopsAWrongComputationThatOutrunsItsAntimessages) {
  const Arguments game = {"discs=100", "sector=4", "--end=4"};
  const RunResult result =
      Simulate("pucks", With(game, {"--sync=time-warp", "--virtual=16"})).result;
  EXPECT_GT(result.Count("chases"), 0);
  EXPECT_EQ(result.digest, Simulate("pucks", game).result.digest);
}

TEST(TimeWarp, WastesLessWhereALateMessageCanInterruptALongEvent) {
  const Arguments slow = {"--end=100", "compute_us=1000", "mapping=random-ungrouped",
                          "--virtual=170"};
  EXPECT_GT(SpeedupOf("health", With(slow, {"--interrupts"}), "time-warp"),
            1.02 * SpeedupOf("health", slow, "time-warp"));
}

TEST(Gvt, CostsAWorkerAFewControlMessagesARoundHoweverManyThereAre) {
  const RunResult result = Phold("barrier", {"objects=512", "--virtual=512", "--end=1"});
  for (const Counts& worker : result.per_worker) {
    EXPECT_LT(worker.at("control_messages"), 25 * result.Count("gvt_rounds"));
  }
}

TEST(Flags, ChooseTheProtocolAndTheWorkers) {
  EXPECT_EQ(Simulate("phold", {"--end=1"}).result.sync, "sequential");
  EXPECT_EQ(Simulate("phold", {"--end=1", "--threads=3"}).result.sync, "hybrid");
  EXPECT_EQ(
      Simulate("phold", {"--end=1", "--processes=2", "--threads", "3"}).result.per_worker.size(),
      6);
  EXPECT_EQ(Phold("sequential").per_worker.size(), 1);
}

}  // namespace
}  // namespace rubato::test
