#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "tests/support/run.h"

namespace rubato::test {
namespace {

using ::testing::HasSubstr;

std::string Shipped(const std::string& name) { return "profile=models/traffic/" + name + ".toml"; }

std::string Profile(const std::string& text) {
  return "profile=" + WriteTemporary("profile.toml", text);
}

RunResult RunTraffic(const Arguments& arguments) {
  const Outcome outcome = Simulate("traffic", With(arguments, {"compute_unit=0"}));
  EXPECT_TRUE(outcome.ok()) << outcome.error();
  return outcome.result;
}

int64_t Events(const RunResult& run, const std::string& name) {
  return run.results.contains(name) ? run.results.at(name).count : 0;
}

// The default profile under Time Warp, where many messages are late.
RunResult Warp(const Arguments& shares, const std::string& cancellation) {
  return RunTraffic(With(
      shares, {"--end=50", "--virtual=8", "--sync=time-warp", "--cancellation=" + cancellation}));
}

TEST(Shares, LateQueriesCauseNoRollback) {
  for (const char* cancellation : {"aggressive", "lazy", "reevaluate"}) {
    const RunResult run = Warp({"local=0", "global=0"}, cancellation);
    EXPECT_GT(run.Count("late_queries"), 100);
    EXPECT_EQ(run.Count("rolled_back_events"), 0);
    EXPECT_EQ(run.Count("antimessages"), 0);
  }
}

TEST(Shares, UndeclaredReadsCauseRollbacksFromWhichEveryStateIsRecovered) {
  const Arguments reads = {"local=0", "global=0", "queries=false"};
  EXPECT_GT(Warp(reads, "aggressive").Count("antimessages"), 100);
  const RunResult run = Warp(reads, "reevaluate");
  EXPECT_EQ(run.Count("late_queries"), 0);
  EXPECT_EQ(run.Count("antimessages"), 0);
  EXPECT_GT(run.Count("states_recovered"), 100);
  EXPECT_EQ(run.Count("states_recovered"), run.Count("rolled_back_events"));
}

TEST(Shares, LocalDisturbancesSpoilStatesButNoMessage) {
  const RunResult aggressive = Warp({"local=1"}, "aggressive");
  EXPECT_GT(aggressive.Count("antimessages"), 100);
  EXPECT_EQ(aggressive.Count("messages_reused"), 0);
  for (const char* cancellation : {"lazy", "reevaluate"}) {
    const RunResult run = Warp({"local=1"}, cancellation);
    EXPECT_GT(run.Count("messages_reused"), 100);
    EXPECT_EQ(run.Count("antimessages"), 0);
    EXPECT_EQ(run.Count("states_recovered"), 0);
    EXPECT_EQ(run.Count("late_queries"), 0);
  }
}

TEST(Shares, GlobalDisturbancesSpoilEveryMessageToAnotherProcess) {
  const RunResult run = Warp({"global=1"}, "reevaluate");
  EXPECT_GT(run.Count("antimessages"), 100);
  // Each undone wake reuses its note to itself, and cancels the other message that it sent.
  EXPECT_NEAR(run.Count("antimessages"), run.Count("messages_reused"),
              0.05 * run.Count("antimessages"));
  EXPECT_LT(run.Count("states_recovered"), run.Count("rolled_back_events") / 20);
}

// The trend of TimeWarpTest's table 5.3.
TEST(Shares, LazyCancellationCancelsLessAsDisturbancesBecomeLocal) {
  const auto cancelled = [](double local) {
    return Warp({Text("local=", local), Text("global=", 1 - local)}, "lazy").Count("antimessages");
  };
  EXPECT_GT(cancelled(0), cancelled(0.6));
  EXPECT_GT(cancelled(0.6), cancelled(0.9));
  EXPECT_GT(cancelled(0.9), cancelled(1));
}

// The trend of its table 5.4.
TEST(Shares, ReevaluationRecoversMoreAsFewerMessagesDisturb) {
  const auto recovered = [](double local) {
    const RunResult run = Warp({Text("local=", local), "queries=false"}, "reevaluate");
    return static_cast<double>(run.Count("states_recovered")) / run.Count("rolled_back_events");
  };
  EXPECT_LT(recovered(0.8), recovered(0.5));
  EXPECT_LT(recovered(0.5), recovered(0.2));
}

TEST(Shares, AreSentInProportionAndLeaveTheTrafficAlone) {
  const RunResult run = RunTraffic({"--end=1000"});
  const double sent = Events(run, "send");
  EXPECT_NEAR(sent, 64'000, 1000);
  EXPECT_NEAR(Events(run, "free") / sent, 0.6, 0.01);
  EXPECT_NEAR(Events(run, "local") / sent, 0.3, 0.01);
  EXPECT_NEAR(Events(run, "global") / sent, 0.1, 0.01);
  EXPECT_EQ(RunTraffic({"--end=1000", "global=1"}).Count("committed_messages"),
            run.Count("committed_messages"));
}

TEST(West, ReadersMakeTheirQuotaOfReadsAtThePublishedCosts) {
  for (const char* name : {"readers_and_files", "staggered_readers", "random_communication"}) {
    SCOPED_TRACE(name);
    const RunResult run = RunTraffic({Shipped(name)});
    EXPECT_EQ(run.stop_reason, StopReason::kNoEvents);
    EXPECT_EQ(run.results.at("free"), (Summary{1600, 10, 0, 10, 10}));
    EXPECT_EQ(run.results.at("reply"), (Summary{1600, 0.5, 0, 0.5, 0.5}));
    EXPECT_EQ(Events(run, "send"), 1600);
    EXPECT_NEAR(run.results.at("send").mean, 50, 3);
  }
}

// The order of each of West's columns in table 5.2. Only the simulated clock is read.
TEST(West, LazyBeatsAggressiveAndReevaluationBeatsBoth) {
  for (const auto& [name, workers] :
       {std::pair{"readers_and_files", 10}, {"ping_pong", 2}, {"random_communication", 8}}) {
    double slower = 0;
    for (const char* cancellation : {"aggressive", "lazy", "reevaluate"}) {
      const Outcome outcome =
          Simulate("traffic", {Shipped(name), Text("--virtual=", workers), "--sync=time-warp",
                               Text("--cancellation=", cancellation)});
      const double speedup = outcome.result.predicted_speedup.value_or(0);
      EXPECT_GT(speedup, slower) << name << " " << cancellation;
      slower = speedup;
    }
  }
}

TEST(West, PingPongPlayersAreHalfACycleApart) {
  EXPECT_EQ(Events(RunTraffic({Shipped("ping_pong"), "--end=300"}), "send"), 1);
  EXPECT_EQ(Events(RunTraffic({Shipped("ping_pong"), "--end=301"}), "send"), 2);
  EXPECT_EQ(Events(RunTraffic({Shipped("ping_pong")}), "free"), 400);
}

TEST(West, ACustomerOfTheFeedbackCycleIsServedFiveTimesOnAverage) {
  const RunResult run = RunTraffic({Shipped("feedback_cycles"), "scale=100"});
  EXPECT_EQ(Events(run, "send"), 20'000);
  EXPECT_NEAR(Events(run, "free"), 100'000, 2500);
}

TEST(Traffic, AnAwaitedReplyHoldsBackTheNextPeriod) {
  const auto sends = [](const std::string& reply) {
    const std::string profile = Profile(R"(
      end = 100.5
      [[process]]
      name = "server"
      delay = 7
      [[process]]
      name = "client"
      period = 1
      delay = 2
      to = "server"
      reply = )" + reply);
    return Events(RunTraffic({profile}), "send");
  };
  EXPECT_EQ(sends("'background'"), 100);
  EXPECT_EQ(sends("'awaited'"), 10);
}

TEST(Traffic, DestinationsFollowTheirShares) {
  const RunResult run = RunTraffic({Profile(R"(
    [[process]]
    name = "client"
    period = 1
    to = { costly = 0.25, cheap = 0.75 }
    [[process]]
    name = "costly"
    receive_compute = 1
    [[process]]
    name = "cheap")")});
  EXPECT_NEAR(run.results.at("free").mean, 0.25, 0.015);
}

TEST(Traffic, WestsCasesAreTheSameEverywhere) {
  for (const char* name : {"staggered_readers", "ping_pong", "feedback_cycles"}) {
    SCOPED_TRACE(name);
    ExpectSameEverywhere("traffic", {Shipped(name), "compute_unit=1e-8", "--end=2000"});
  }
}

TEST(Traffic, MixedSharesAndLargeStatesAreTheSameEverywhere) {
  const std::string profile = Profile(R"(
    end = 30
    compute_unit = 0
    [[process]]
    name = "small"
    count = 12
    period = { distribution = "exponential", mean = 1 }
    delay = 0.25
    to = { small = 0.5, large = 0.5 }
    shares = { free = 0.5, local = 0.3, global = 0.2 }
    reply = "awaited"
    [[process]]
    name = "large"
    count = 8
    state_bytes = 1000
    period = 1
    delay = 0.5
    forward = 0.3
    to = "large"
    shares = { local = 0.5, global = 0.5 })");
  for (const char* cancellation : {"aggressive", "lazy", "reevaluate"}) {
    ExpectSameEverywhere("traffic", {profile, Text("--cancellation=", cancellation)});
  }
}

TEST(Traffic, ALargeProfileKeepsItsLookahead) {
  const RunResult run = RunTraffic({"scale=20", "--end=2", "--virtual=4", "--sync=null-message"});
  EXPECT_EQ(run.digest, RunTraffic({"scale=20", "--end=2"}).digest);
}

TEST(Traffic, RefusesBadParameters) {
  for (const Arguments& arguments : {Arguments{"scale=0"},
                                     {"scale=1000000"},
                                     {"local=0.7", "global=0.7"},
                                     {"compute_unit=2"},
                                     {"profile=missing.toml"}}) {
    EXPECT_TRUE(Simulate("traffic", arguments).refused()) << arguments.back();
  }
}

TEST(Traffic, RefusesABadFileWithItsLineAndTheCause) {
  const std::string idle = "[[process]]\nname = 'a'\n";
  const std::string sender = idle + "period = 1\nto = 'a'\n";
  for (const auto& [text, error] : std::vector<std::pair<std::string, std::string>>{
           {idle, ":1: no process has a period"},
           {idle + "period = 1", ":1: process needs the key"},
           {idle + "messages = 5", ":3: messages needs a period"},
           {idle + "period = 1\nto = { a = 0.5 }", ":4: the shares of to must sum to 1"},
           {sender + "shares = { free = 0.5, local = 0.4 }", ":5: the shares sum to 0.9"},
           {sender + "shares = { remote = 1 }", ":5: unknown key"},
           {sender + "reply = true", ":5: reply must be one of"},
           {sender + "reply_compute = 1", ":5: reply_compute needs a reply"},
           {sender + "count = 1e15", ":5: count must be"},
           {sender + "count = 1e6\nstate_bytes = 1e6", ":1: all states together"}}) {
    const Outcome outcome = Simulate("traffic", {Profile(text)});
    EXPECT_TRUE(outcome.refused()) << text;
    EXPECT_THAT(outcome.error(), HasSubstr("profile.toml" + error));
  }
}

}  // namespace
}  // namespace rubato::test
