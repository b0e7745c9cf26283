// Processes and resources. tests/classics compares whole models with SimPy.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <random>
#include <set>

#include "rubato/toolkit.h"
#include "tests/support/run.h"

namespace rubato::test {
namespace {

using testing::HasSubstr;

struct Letter {
  std::string text;
};

// Does what its line of a script says, after a delay, and prints how that has ended.
struct Actor {
  std::string name;
  double delay = 0;
  std::string verb;
  double number = 0;
  double patience = INFINITY;
  int item = 0;
  std::pair<int, Letter> held{};
  std::vector<int> list{0};

  RUBATO_PROCESS(auto& stage)
    stage.ids[name] = self.id();
    if (delay > 0) RUBATO_WAIT(delay);
    if (verb == "request" || verb == "preempt") {
      RUBATO_WAIT(verb == "request" ? stage.desk.Request(number) : stage.desk.Preempt(number),
                  patience);
      if (self.Which() == 0) {
        sim.Print(sim.Now(), " ", name, " holds");
        RUBATO_WAIT(10);
        if (!self.Interrupted()) stage.desk.Release(sim);
      }
    } else if (verb == "put") {
      RUBATO_WAIT(stage.shelf.Put(static_cast<int>(number)), patience);
    } else if (verb == "get") {
      RUBATO_WAIT(stage.shelf.Get(item), stage.post.Get(held.second), patience);
    } else if (verb == "fill") {
      RUBATO_WAIT(stage.tank.Put(number), patience);
    } else if (verb == "draw") {
      RUBATO_WAIT(stage.tank.Get(number), patience);
    } else if (verb == "count") {
      RUBATO_WAIT_UNTIL(stage.done >= number, stage.bell.Next(), patience);
    } else if (verb == "join") {
      RUBATO_WAIT(stage.ids["a"], patience);
    } else if (verb == "sleep") {
      RUBATO_WAIT(number);
      ++stage.done;
      return;
    } else if (verb == "astray") {
      RUBATO_WAIT(stage.shelf.Get(list[0]));
    } else if (verb == "switch") {
      switch (item) {
        default:
          RUBATO_WAIT(1);
      }
    } else {
      return stage.Do(sim, verb, number);
    }
    ++stage.done;
    sim.Print(sim.Now(), " ", name, " ",
              self.Preempted()     ? "preempted"
              : self.Interrupted() ? "interrupted"
              : self.TimedOut()    ? "timed"
                                   : Text("by ", self.Which()),
              item != 0 ? Text(" ", item) : "", held.second.text);
  RUBATO_END
};

struct Stage {
  Processes<Actor> processes{};
  Resource desk{1, "desk"};
  Resource unused{1, "unused"};
  Store<int> shelf{1};
  Container tank{10, 5, "tank"};
  Mailbox<Letter> post{};
  Signal bell{};
  std::map<std::string, ProcessId> ids{};
  int done = 0;

  void Do(Context& sim, const std::string& verb, double number) {
    if (verb == "interrupt")
      sim.Print(sim.Now(), " interrupts: ", processes.Interrupt(sim, ids["a"]));
    if (verb == "ring") bell.Fire(sim);
    if (verb == "write") sim.Send(sim.Self(), number, Letter{" hello"});
    if (verb == "release") desk.Release(sim);
    if (verb == "resize") desk.SetCapacity(sim, static_cast<int64_t>(number));
  }
};

Outcome Play(const std::vector<Actor>& script, Stage stage = {}, const Arguments& flags = {}) {
  for (const Actor& actor : script) stage.processes.Spawn(actor);
  return Simulate(OneObject<Stage, Letter>{stage}, flags);
}

TEST(Resource, ServesByPriorityAndThenByArrival) {
  EXPECT_EQ(Play({{"a", 0, "request", 9},
                  {"b", 1, "request", 2},
                  {"c", 2, "request", 1},
                  {"d", 3, "request", 2}})
                .output,
            "0 a holds\n10 a timed\n10 c holds\n20 c timed\n20 b holds\n30 b timed\n30 d holds\n40 "
            "d timed\n");
}

TEST(Resource, ForgetsThoseWhoGiveUpAndRecordsItself) {
  const Outcome outcome =
      Play({{"a", 0, "request"}, {"b", 1, "request", 0, 4}, {"c", 2, "request"}}, {}, {"--end=40"});
  EXPECT_EQ(outcome.output, "0 a holds\n5 b timed\n10 a timed\n10 c holds\n20 c timed\n");
  const auto& results = outcome.result.results;
  EXPECT_EQ(results.at("desk.wait"), (Summary{2, 4, std::sqrt(32), 0, 8}));
  EXPECT_EQ(results.at("desk.queue").mean, (4.0 + 8) / 40);
  EXPECT_EQ(results.at("desk.queue").max, 2);
  EXPECT_EQ(results.at("desk.utilization").mean, 0.5);
  EXPECT_EQ(results.at("unused.utilization"), (Summary{1, 0, 0, 0, 0}));
  EXPECT_EQ(results.at("tank.amount").mean, 5);
}

TEST(Resource, PreemptsOnlyAWorsePriorityAndTheLatestOfThose) {
  Stage stage;
  stage.desk = Resource(2);
  EXPECT_EQ(Play({{"a", 0, "request", 5},
                  {"b", 1, "request", 5},
                  {"c", 2, "preempt", 5, 1},
                  {"d", 4, "preempt", 4}},
                 stage)
                .output,
            "0 a holds\n1 b holds\n3 c timed\n4 b preempted\n4 d holds\n10 a timed\n14 d timed\n");
}

TEST(Resource, MayBePreemptedAtTheInstantItIsGranted) {
  EXPECT_EQ(Play({{"a", 0, "request", 5}, {"b", 0, "preempt", 1}}).output,
            "0 a holds\n0 a preempted\n0 b holds\n10 b timed\n");
}

TEST(Resource, IsNotMeasuredUpToATimeoutThatWasGivenUp) {
  const Outcome outcome = Play({{"a", 0, "request"}, {"b", 1, "request", 0, 1000}});
  EXPECT_EQ(outcome.result.results.at("desk.utilization").mean, 1);
}

TEST(Results, KeepTheirSummariesWithoutDetails) {
  const std::vector<Actor> script = {{"a", 2, "request"}, {"b", 3, "request"}, {"c", 3, "draw", 1}};
  const RunResult brief = Play(script, {}, {"--details=false", "--virtual=2"}).result;
  EXPECT_EQ(brief.results, Play(script).result.results);
  EXPECT_TRUE(brief.details.empty());
}

TEST(Resource, FollowsItsCapacity) {
  EXPECT_EQ(Play({{"", 0, "resize", 0},
                  {"a", 1, "preempt"},
                  {"b", 2, "request"},
                  {"c", 3, "request"},
                  {"", 4, "resize", 2},
                  {"", 5, "resize", 1}})
                .output,
            "4 a holds\n4 b holds\n14 a timed\n14 b timed\n14 c holds\n24 c timed\n");
}

TEST(Store, KeepsItsOrderAndDropsTheItemOfOneWhoGivesUp) {
  EXPECT_EQ(Play({{"a", 0, "put", 1},
                  {"b", 1, "put", 2, 1},
                  {"c", 1.5, "put", 3},
                  {"d", 3, "get"},
                  {"e", 4, "get"},
                  {"f", 5, "get", 0, 1}})
                .output,
            "0 a by 0\n2 b timed\n3 d by 0 1\n3 c by 0\n4 e by 0 3\n6 f timed\n");
}

TEST(Store, WithNoRoomHandsItemsOver) {
  Stage stage;
  stage.shelf = Store<int>(0);
  EXPECT_EQ(Play({{"a", 0, "put", 1}, {"b", 1, "get"}, {"c", 2, "get"}, {"d", 3, "put", 2}}, stage)
                .output,
            "1 b by 0 1\n1 a by 0\n3 d by 0\n3 c by 0 2\n");
}

TEST(Mailbox, KeepsAMessageUntilItIsWantedAndBeatsATimeoutOfThatInstant) {
  EXPECT_EQ(Play({{"", 0, "write", 1}, {"", 0, "write", 5}, {"a", 2, "get"}, {"b", 3, "get", 0, 2}})
                .output,
            "2 a by 1 hello\n5 b by 1 hello\n");
}

TEST(Container, ServesInOrderAndMovesOnWhenTheFirstGivesUp) {
  EXPECT_EQ(
      Play({{"a", 0, "draw", 8, 3}, {"b", 1, "draw", 2}, {"c", 4, "fill", 9}, {"d", 5, "draw", 3}})
          .output,
      "3 a timed\n3 b by 0\n5 d by 0\n5 c by 0\n");
}

TEST(Process, WaitsForAConditionThatAnotherWaiterMakesTrue) {
  EXPECT_EQ(Play({{"a", 0, "count", 2},
                  {"b", 0, "count", 1},
                  {"c", 0, "count", 9},
                  {"d", 0, "count", 9, 2},
                  {"", 0, "sleep", 1},
                  {"", 5, "ring"},
                  {"e", 6, "count", 1}})
                .output,
            "1 b by 0\n1 a by 0\n2 d timed\n5 c by 1\n6 e by 0\n");
}

TEST(Process, HasItsConditionMetJustAtItsTimeout) {
  EXPECT_EQ(Play({{"", 0, "sleep", 2}, {"a", 0, "count", 1, 2}}).output, "2 a by 0\n");
}

TEST(Process, WaitsForTheEndOfAnotherEvenIfItsPlaceIsTakenAgain) {
  EXPECT_EQ(Play({{"a", 0, "sleep", 3}, {"b", 1, "join"}, {"c", 1, "join", 0, 1}, {"d", 4, "join"}})
                .output,
            "2 c timed\n3 b by 0\n4 d by 0\n");
}

TEST(Process, LeavesItsLinesWhenItIsInterrupted) {
  EXPECT_EQ(Play({{"a", 0, "get"},
                  {"", 1, "interrupt"},
                  {"b", 2, "put", 7},
                  {"c", 3, "get"},
                  {"", 4, "interrupt"}})
                .output,
            "1 interrupts: 1\n1 a interrupted\n2 b by 0\n3 c by 0 7\n4 interrupts: 0\n");
}

TEST(Process, GoesInTheOrderInWhichItBeganToWaitAtATie) {
  EXPECT_EQ(Play({{"a", 3, "get", 0, 2}, {"b", 1, "get", 0, 4}, {"c", 2, "get", 0, 3}}).output,
            "5 b timed\n5 c timed\n5 a timed\n");
}

TEST(Process, NamesEachMisuseInOneLine) {
  const std::vector<std::pair<std::vector<Actor>, const char*>> cases = {
      {{{"a", 1, "release"}},
       "object 0 at time 1: a process releases 'desk', which it does not hold"},
      {{{"a", 0, "sleep", 5}, {"", 1, "interrupt"}}, "without asking self.Interrupted()"},
      {{{"a", 0, "join"}}, "waits for its own end"},
      {{{"a", 0, "draw", 11}}, "a Get of 11 can never be met by 'tank', whose capacity is 10"},
      {{{"a", 0, "fill", -1}}, "a Put of -1"},
      {{{"a", 0, "sleep", -1}}, "to the past"},
      {{{"a", 0, "sleep", NAN}}, "not a number"},
      {{{"a", 0, "request", NAN}}, "not a number"},
      {{{"a", 0, "astray"}}, "not a field of its own"},
      {{{"a", 0, "switch"}}, "inside a switch"}};
  for (const auto& [script, cause] : cases) {
    const std::string error = Play(script).error();
    EXPECT_THAT(error, HasSubstr(cause));
    EXPECT_THAT(error, testing::Not(HasSubstr("\n")));
  }
}

struct Bare {
  Resource desk;
  void Start(Context& sim) { desk.Release(sim); }
};

TEST(Resource, NeedsProcessesInItsObject) {
  EXPECT_THAT(Simulate(OneObject<Bare>()).error(), HasSubstr("has no rubato::Processes"));
}

TEST(Claims, ComeOutInTheOrderOfASortedSet) {
  std::mt19937_64 random(1);
  internal::Claims claims;
  internal::WaitingLine line;
  std::set<std::tuple<double, int64_t, uint32_t>> expected;
  for (int64_t order = 0; order < 20'000; ++order) {
    if (expected.empty() || random() % 100 < (order < 10'000 ? 55U : 45U)) {
      const auto priority = static_cast<double>(random() % 5);
      const uint32_t claim = claims.Add({.priority = priority, .order = order});
      claims.Join(line, claim);
      expected.emplace(priority, order, claim);
    } else {
      const auto leaver = std::next(expected.begin(), random() % 2 * (random() % expected.size()));
      claims.Leave(line, std::get<2>(*leaver));
      claims.Remove(std::get<2>(*leaver));
      expected.erase(leaver);
    }
    ASSERT_EQ(line.size, expected.size());
    ASSERT_EQ(line.first, expected.empty() ? internal::kNoIndex : std::get<2>(*expected.begin()));
  }
}

// One of two classes, each at a load of 0.35 with a mean service of 1.
struct Client {
  int priority = 0;
  double arrived = 0;
  Store<int> unused{};

  RUBATO_PROCESS(auto& office)
    RUBATO_WAIT(unused.Get(priority), 0);  // A pool of its own, which must not outlast it.
    while (true) {
      RUBATO_WAIT(office.preempts ? office.clerk.Preempt(priority)
                                  : office.clerk.Request(priority));
      RUBATO_WAIT(sim.Exponential(1));
      if (!self.Preempted()) break;
    }
    sim.Record(priority == 0 ? "first" : "second", sim.Now() - arrived);
  RUBATO_END
};

struct Office {
  bool preempts = false;
  Processes<Client> processes{};
  Resource clerk{};

  RUBATO_PROCESS()
    while (true) {
      RUBATO_WAIT(sim.Exponential(1 / 0.7));
      processes.Spawn(Client{static_cast<int>(sim.Below(2)), sim.Now()});
    }
  RUBATO_END
  void Finish(Context& sim) const { sim.Record("bytes", internal::EncodedSize(*this)); }
};

TEST(Resource, GivesTheStaysOfCobhamsFormulas) {
  for (const bool preempts : {false, true}) {
    const auto results = Simulate(OneObject<Office>{{preempts}}, {"--end=150000"}).result.results;
    const double first = preempts ? 1 / 0.65 : 1 + 0.7 / 0.65;
    const double second = (preempts ? 1 / 0.65 : 1) + 0.7 / 0.65 / 0.3;
    EXPECT_NEAR(results.at("first").mean, first, 0.03 * first);
    EXPECT_NEAR(results.at("second").mean, second, 0.06 * second);
    EXPECT_LT(results.at("bytes").max, 20'000);
  }
}

}  // namespace
}  // namespace rubato::test
