// What a model may rely on. Each test holds for every protocol.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <functional>
#include <stdexcept>

#include "runtime/strategy/strategy.h"
#include "tests/support/run.h"

namespace rubato::test {
namespace {

using testing::HasSubstr;

struct First {
  int32_t value;
};
struct Second {
  std::string text;
};
struct Unhandled {};
struct Unlisted {};

// What the three objects a, b and c do, so that a test is a few lambdas.
struct Script {
  std::function<void(Context&)> start;  // Of a.
  std::function<void(Context&, int32_t)> on_first = [](Context& sim, int32_t value) {
    sim.Print(sim.Now(), " ", sim.Self(), "<", sim.Sender(), " ", value);
  };
  std::function<void(World&)> build = [](World& /*world*/) {};
};

struct Puppet {
  int32_t seen = 0;

  static void Start(Context& sim) {
    if (Index(sim.Self()) == 0) sim.Shared<Script>().start(sim);
  }
  void On(Context& sim, const First& first) {
    ++seen;
    sim.Shared<Script>().on_first(sim, first.value);
  }
  static void On(Context& sim, const Second& second) { sim.Print(second.text); }
};

struct Theatre {
  using Objects = Types<Puppet>;
  using Creates = Types<Puppet>;
  using Messages = Types<First, Second, Unhandled>;

  Script script;

  void Build(World& world) const {
    for (const char* name : {"a", "b", "c"}) world.Add(Puppet{}, name);
    world.Share(script).build(world);
  }
};

constexpr ObjectId kA = ObjectAt(0);
constexpr ObjectId kB = ObjectAt(1);
constexpr ObjectId kC = ObjectAt(2);

Outcome Play(const Script& script, const Arguments& flags = {}) {
  Outcome sequential = Simulate(Theatre{script}, flags);
  for (const std::string& protocol : internal::ProtocolRegistry::Names()) {
    const Outcome other =
        Simulate(Theatre{script}, With(flags, {"--sync=" + protocol, "--virtual=4", "--chaos=3"}));
    if (absl::IsFailedPrecondition(other.status)) continue;
    EXPECT_EQ(other.status, sequential.status) << protocol;
    EXPECT_EQ(other.output, sequential.output) << protocol;
    EXPECT_EQ(other.result.digest, sequential.result.digest) << protocol;
  }
  return sequential;
}

TEST(Semantics, ABundleIsOrderedByTypeThenPayloadThenSender) {
  Script script{[](Context& sim) {
    sim.Send(kC, 2.0, Second{"last"});
    sim.Send(kC, 2.0, First{7});
    sim.Send(kB, 1.0, First{0});
  }};
  script.on_first = [print = script.on_first](Context& sim, int32_t value) {
    if (value != 0) return print(sim, value);
    sim.Send(kC, 1.0, First{7});
    sim.Send(kC, 1.0, First{-3});
  };
  const Outcome outcome = Play(script);
  EXPECT_EQ(outcome.output, "2 2<1 -3\n2 2<0 7\n2 2<1 7\nlast\n");
  EXPECT_EQ(outcome.result.Count("committed_events"), 2);
  EXPECT_EQ(outcome.result.Count("committed_messages"), 5);
}

TEST(Semantics, AZeroDelayMessageComesAfterItsCauseAtTheSameTime) {
  const Outcome outcome = Play({[](Context& sim) { sim.SendAt(kC, 1.5, First{2}); },
                                [](Context& sim, int32_t next) {
                                  sim.Print(sim.Now(), " ", sim.Self());
                                  if (next > 0) sim.Send(ObjectAt(next - 1), 0, First{next - 1});
                                }});
  EXPECT_EQ(outcome.output, "1.5 2\n1.5 1\n1.5 0\n");
}

TEST(Semantics, TheEndExcludesItsOwnInstant) {
  const Script script{[](Context& sim) { sim.Send(sim.Named("b"), 5.0, First{1}); }};
  EXPECT_EQ(Play(script, {"--end=5"}).output, "");
  EXPECT_EQ(Play(script, {"--end=5"}).result.stop_reason, StopReason::kEndTime);
  EXPECT_EQ(Play(script, {"--end=5.000000001"}).output, "5 1<0 1\n");
  EXPECT_EQ(Play(script, {"--end=6"}).result.stop_reason, StopReason::kNoEvents);
}

TEST(Semantics, TheDigestCoversTimesPayloadsReceiversAndStates) {
  const auto digest = [](ObjectId to, double delay, int32_t value, int32_t state) {
    Script script{[=](Context& sim) { sim.Send(to, delay, First{value}); }};
    script.build = [=](World& world) { world.Get<Puppet>(kA).seen = state; };
    return Simulate(Theatre{script}).result.digest;
  };
  const std::set digests = {digest(kB, 1, 1, 0), digest(kC, 1, 1, 0), digest(kB, 2, 1, 0),
                            digest(kB, 1, 2, 0), digest(kB, 1, 1, 1)};
  EXPECT_EQ(digests.size(), 5);
}

// The error of b's event at time 1, which follows a's output and precedes c's.
std::string ErrorOf(const std::function<void(Context&)>& misdeed,
                    const std::function<void(World&)>& build = Script().build) {
  const Outcome outcome = Play({[](Context& sim) {
                                  for (const ObjectId to : {kA, kB, kC})
                                    sim.Send(to, 1.0, First{0});
                                },
                                [&](Context& sim, int32_t /*value*/) {
                                  sim.Print(sim.Self());
                                  if (sim.Self() != kA) misdeed(sim);
                                },
                                build});
  EXPECT_EQ(outcome.output, "0\n1\n");
  EXPECT_TRUE(absl::IsAborted(outcome.status));
  EXPECT_THAT(outcome.error(), testing::StartsWith("object 1 (b) at time 1: "));
  return outcome.error();
}

TEST(Errors, TheEarliestIsReportedAfterTheOutputBeforeIt) {
  EXPECT_THAT(ErrorOf([](Context&) { throw std::out_of_range("oops"); }), HasSubstr("oops"));
  EXPECT_THAT(ErrorOf([](Context&) { throw 3; }), HasSubstr("not a std::exception"));
  EXPECT_THAT(ErrorOf([](Context& sim) { sim.Check(false, "n=", 3); }), HasSubstr("n=3"));
}

TEST(Errors, EachBrokenRuleIsNamed) {
  EXPECT_THAT(ErrorOf([](Context& sim) { sim.Send(kA, -1e-12, First{}); }),
              HasSubstr("to the past"));
  EXPECT_THAT(ErrorOf([](Context& sim) { sim.SendAt(kB, 0.5, First{}); }),
              HasSubstr("to the past"));
  EXPECT_THAT(ErrorOf([](Context& sim) { sim.Send(kA, 1e10, First{}); }),
              HasSubstr("time overflows"));
  EXPECT_THAT(ErrorOf([](Context& sim) { sim.Send(kA, std::nan(""), First{}); }),
              HasSubstr("not a number"));
  EXPECT_THAT(ErrorOf([](Context& sim) { sim.Send(ObjectAt(3), 1, First{}); }),
              HasSubstr("object 3, which does not exist"));
  EXPECT_THAT(ErrorOf([](Context& sim) { sim.Send(kA, 1, Unlisted{}); }),
              HasSubstr("Unlisted, which the model's Messages do not list"));
  EXPECT_THAT(ErrorOf([](Context& sim) { sim.Record("x", HUGE_VAL); }),
              HasSubstr("must be finite"));
  EXPECT_THAT(ErrorOf([](Context& sim) { sim.Shared<int>(); }), HasSubstr("Build shared none"));
  EXPECT_THAT(ErrorOf([](Context& sim) { sim.Create("a", 1, Puppet{}); }),
              HasSubstr("a name that Build gave out"));
  EXPECT_EQ(Play({[](Context& sim) { sim.Send(kB, 1, Unhandled{}); }}).error(),
            "object 1 (b) at time 1: Puppet has no On for the Unhandled from object 0 (a)");
}

TEST(Errors, EveryProtocolChecksLookahead) {
  const auto too_soon = [](Context& sim) { sim.Send(kA, 0.25, First{}); };
  EXPECT_THAT(ErrorOf(too_soon, [](World& world) { world.SetLookahead(0.5); }),
              HasSubstr("sends to object 0 (a) with a delay of 0.25, below the lookahead of 0.5"));
  EXPECT_THAT(ErrorOf(too_soon,
                      [](World& world) {
                        world.SetLookahead(0.1);
                        world.Link(kB, kA, 0.3);
                      }),
              HasSubstr("below the lookahead of 0.3"));
  EXPECT_THAT(ErrorOf(too_soon,
                      [](World& world) {
                        world.Link(kA, kB, 1);
                        world.Link(kA, kC, 1);
                      }),
              HasSubstr("to which it has no link"));
}

TEST(Errors, AnEndlessZeroDelayLoopStopsAtTheStepLimit) {
  const Script script{[](Context& sim) { sim.Send(kB, 2, First{}); },
                      [](Context& sim, int32_t /*value*/) { sim.Send(sim.Sender(), 0, First{}); }};
  EXPECT_THAT(Simulate(Theatre{script}).error(),
              HasSubstr("at time 2, step 100000: a chain of zero-delay messages"));
  EXPECT_THAT(Play(script, {"--step-limit=50"}).error(), HasSubstr("limit of 50 steps"));
}

TEST(Creation, ANameLivesFromItsCreationToItsDestructionAndMayLiveAgain) {
  const auto visit_at = [](double time) {
    return Play({[time](Context& sim) {
      sim.Send(sim.Named("d"), time, Second{"here"});
      sim.Destroy(sim.Create("d", 2, Puppet{}), 4);
      sim.Create("d", 6, Puppet{});
    }});
  };
  for (const double time : {2, 3, 4, 7}) EXPECT_EQ(visit_at(time).output, "here\n") << time;
  for (const double time : {1, 5}) {
    EXPECT_THAT(visit_at(time).error(),
                HasSubstr("does not exist, but gets a Second from object 0 (a)"));
  }
}

TEST(Creation, AnAddedObjectCanBeDestroyedButNoneCreatedTwice) {
  EXPECT_THAT(Play({[](Context& sim) {
                sim.Destroy(kB, 1);
                sim.Send(kB, 2, First{});
              }}).error(),
              HasSubstr("object 1 (b) at time 2: does not exist"));
  EXPECT_EQ(Play({[](Context& sim) {
              sim.Create("d", 1, Puppet{});
              sim.Create("d", 2, Puppet{});
            }}).error(),
            "object 'd' at time 2: exists, yet is created again");
}

struct Empty {
  using Objects = Types<>;
  using Messages = Types<>;
  static void Build(World& /*world*/) {}
};

TEST(Semantics, ARunWithNoEventsOrNoObjectsIsNormal) {
  EXPECT_TRUE(Play({[](Context& /*sim*/) {}}).ok());
  EXPECT_TRUE(Simulate(Empty{}, {"--threads=3"}).ok());
}

// The catch-all is const, and the handler that a First reaches is not.
struct Overloaded {
  int32_t sum = 0;

  static void Start(Context& sim) { sim.Send(sim.Self(), 1.0, First{1}); }
  void On(Context& sim, const First& first) {
    sum = (sum * 3 + first.value) % 1000;
    const ObjectId to = ObjectAt(sim.Below(8));
    sim.Send(to, sim.Exponential(1), First{sum});
  }
  template <typename M>
  void On(Context& /*sim*/, const M& /*message*/) const {}
};

struct Asker {
  static void Start(Context& sim) { sim.Send(sim.Self(), 1.0, First{}); }
  static void On(Context& /*sim*/, const Bundle& bundle) { bundle.Of<Unlisted>(); }
};

template <typename T>
struct EightOf {
  using Objects = Types<T>;
  using Messages = Types<First>;

  static void Build(World& world) {
    for (int i = 0; i < 8; ++i) world.Add(T{});
    world.SetDefaultEnd(100.0);
  }
};

TEST(Queries, AHandlerThatChangesItsObjectIsNoneBesideAConstOverload) {
  const Outcome outcome = Simulate(EightOf<Overloaded>{}, {"--virtual=4", "--sync=time-warp"});
  EXPECT_GT(outcome.result.Count("rollbacks"), 0);
  EXPECT_EQ(outcome.result.digest, Simulate(EightOf<Overloaded>{}).result.digest);
}

TEST(Bundles, RefuseToBeAskedForATypeThatIsNotListed) {
  EXPECT_THAT(Simulate(EightOf<Asker>{}).error(), HasSubstr("asks for each Unlisted"));
}

TEST(Time, ItsUnitCannotChangeOnceATimeWasConverted) {
  const auto build = [](World& world) { world.SetTicksPerUnit(world.ToTicks(1).count); };
  EXPECT_THAT(Play({.start = {}, .build = build}).error(),
              HasSubstr("calls SetTicksPerUnit after"));
}

}  // namespace
}  // namespace rubato::test
