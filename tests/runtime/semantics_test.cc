// What a model may rely on. Each test holds for every protocol.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <bitset>
#include <chrono>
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

// Each First below `last` is printed, and goes on to the next object a unit later.
Script Relay(int32_t last, const std::function<void(Context&, int32_t)>& also,
             const std::function<void(World&)>& build) {
  return {[](Context& sim) {
            for (const ObjectId id : {kA, kB, kC}) sim.Send(id, 1.0, First{1});
          },
          [=](Context& sim, int32_t value) {
            sim.Print(sim.Now(), ":", sim.Self());
            if (value < last)
              sim.Send(ObjectAt((Index(sim.Self()) + 1) % 3), 1.0, First{value + 1});
            also(sim, value);
          },
          build};
}

TEST(Stop, EndsTheRunAfterItsInstantOrItsNotice) {
  const auto stop = [](Context& sim, int32_t value) {
    if (value >= 2 && sim.Self() == kB) sim.Stop();
    if (value == 2) sim.Send(sim.Self(), 0, Second{"a step later"});
  };
  const Outcome at_once =
      Play(Relay(999, stop, [](World& world) { world.AllowStop(), world.SetLookahead(1.0); }));
  EXPECT_EQ(at_once.output, "1:0\n1:1\n1:2\n2:0\n2:1\n2:2\n");
  EXPECT_EQ(at_once.result.stop_reason, StopReason::kStopped);

  const Script later = Relay(999, stop, [](World& world) { world.AllowStop(2.0); });
  EXPECT_THAT(Play(later).output, testing::EndsWith("a step later\n3:0\n3:1\n3:2\n"));
  EXPECT_EQ(Play(later, {"--end=4"}).result.stop_reason, StopReason::kEndTime);
}

TEST(Stop, HidesALaterErrorButNotOneOfItsInstant) {
  for (const int32_t failing : {2, 3}) {
    const auto also = [=](Context& sim, int32_t value) {
      if (value == 2 && sim.Self() == kA) sim.Stop();
      sim.Check(value != failing || sim.Self() != kC, "broken");
    };
    EXPECT_EQ(Play(Relay(9, also, [](World& world) { world.AllowStop(); })).ok(), failing == 3);
  }
  EXPECT_THAT(ErrorOf([](Context& sim) { sim.Stop(); }), HasSubstr("Build did not call AllowStop"));
}

TEST(Time, ADelayBeyondItsRangeIsDueAfterTheEnd) {
  const Script far{[](Context& sim) {
    sim.Send(kB, 1e10, First{});
    sim.SendAt(kB, 1e300, First{});
    sim.Destroy(kB, 1e10);
  }};
  EXPECT_EQ(Play(far, {"--end=9"}).result.stop_reason, StopReason::kEndTime);
  const Outcome never = Play({[](Context& sim) { sim.Send(kB, INFINITY, First{}); }});
  EXPECT_TRUE(never.ok());
  EXPECT_EQ(never.result.stop_reason, StopReason::kNoEvents);
  EXPECT_THAT(Play({[](Context& sim) { sim.SendAt(kB, NAN, First{}); }}, {"--end=9"}).error(),
              HasSubstr("not a number"));
}

TEST(Time, SendAtNowPlusADelayIsSendWithThatDelayHoweverLate) {
  for (const double delay : {0.0, 0.1, 1.0 / 3}) {
    const auto digest = [=](bool is_absolute) {
      const auto go_on = [=](Context& sim, int32_t left) {
        if (left == 0) return;
        is_absolute ? sim.SendAt(kB, sim.Now() + delay, First{0}) : sim.Send(kB, delay, First{0});
        sim.Send(kA, sim.Exponential(1e7), First{left - 1});
      };
      const Outcome outcome = Simulate(Theatre{{[=](Context& sim) { go_on(sim, 500); }, go_on,
                                                [=](World& world) { world.SetLookahead(delay); }}});
      EXPECT_EQ(outcome.error(), "");
      return outcome.result.digest;
    };
    EXPECT_EQ(digest(true), digest(false)) << delay;
  }
}

TEST(Time, AnEndBetweenTicksKeepsTheEventsBeforeIt) {
  const auto coarse = [](World& world) { world.SetTicksPerUnit(1); };
  const auto nothing = [](Context& /*sim*/, int32_t /*value*/) {};
  for (const auto& [end, events] :
       {std::pair("2", 3), {"2.0000000000000004", 3}, {"2.4", 6}, {"2.6", 6}, {"3", 6}}) {
    EXPECT_EQ(Play(Relay(9, nothing, coarse), {"--end", end}).result.Count("committed_events"),
              events);
  }
  const auto by_default = [&](World& world) { coarse(world), world.SetDefaultEnd(2.4); };
  EXPECT_EQ(Play(Relay(9, nothing, by_default)).result.Count("committed_events"), 6);
}

std::vector<std::string> NoticesOf(const Script& script, const Arguments& flags = {}) {
  std::vector<std::string> notices;
  EXPECT_TRUE(rubato::Run(Theatre{script}, flags,
                          {.notice = [&](std::string_view text) { notices.emplace_back(text); }})
                  .ok());
  return notices;
}

TEST(Warnings, ComeOnceForEachCause) {
  const auto dubious = [](Context& sim, int32_t /*value*/) {
    sim.Send(sim.Self(), 1.3e-9, Second{});
    sim.Bernoulli(50);
  };
  const auto plain = [](World& /*world*/) {};
  for (const char* workers : {"--virtual=1", "--virtual=3"}) {
    EXPECT_THAT(
        NoticesOf(Relay(50, dubious, plain), {workers, "--warm-up=70", "--end=60"}),
        testing::UnorderedElementsAre(
            HasSubstr(
                "at time 1: a time of 1.3e-09 is rounded to 1e-09, since a tick is 1e-09; give"),
            HasSubstr("Bernoulli is given 50"),
            HasSubstr("the warm-up lasts until 70, but the run ends at 60")));
  }
  const auto in_build = [](World& world) {
    world.SetLookahead(4e-10);
    world.Bernoulli(NAN);
    world.ReadFile(WriteTemporary("names", "# \xe9\n\xca\xe0\xf1\xf1\xe0\n"));
  };
  EXPECT_THAT(NoticesOf(Relay(3, dubious, in_build), {"--warm-up=5"}),
              testing::UnorderedElementsAre(
                  HasSubstr("in Build: a time of 4e-10 is rounded to 0"),
                  HasSubstr("in Build: Bernoulli is given nan"),
                  HasSubstr("names:2: the text may be garbled; this line's encoding is not UTF-8"),
                  HasSubstr("ended during its warm-up")));
}

TEST(Warnings, PassOverARareTinyDraw) {
  const auto once = [](Context& sim, int32_t value) {
    if (value == 2000 && sim.Self() == kA) sim.Send(kA, 3e-10, Second{});
  };
  EXPECT_THAT(NoticesOf(Relay(2000, once, [](World& /*world*/) {})), testing::IsEmpty());
}

struct Herald {
  using Objects = Types<Herald>;

  std::bitset<9> flags{0x101};
  std::chrono::milliseconds period{5};

  void Start(Context& sim) const { sim.Print(flags.to_string(), " ", period.count()); }
  static void Build(World& world) { world.Add(Herald()); }
};

TEST(Objects, NeedOnlyAStartAndMayHoldBitsetsAndDurations) {
  EXPECT_EQ(Simulate(Herald(), {"--threads=2"}).output, "100000001 5\n");
  EXPECT_EQ(internal::Encode(Herald()), std::string("\x01\x01\x80\0\0\0\0\0\0\x05", 10));
  const auto read =
      internal::Decode<Herald>(internal::Encode(Herald{0x82, std::chrono::seconds(-1)}));
  EXPECT_EQ(read.flags, 0x82);
  EXPECT_EQ(read.period.count(), -1000);
}

}  // namespace
}  // namespace rubato::test
