#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "rubato/toolkit.h"
#include "tests/support/run.h"

namespace rubato::test {
namespace {

using testing::HasSubstr;

struct Packet {
  int32_t left;
};
struct Timeout {};
struct Alarm {
  int64_t generation;
};

// How a packet changes the timeout.
enum class Pattern { kSteady, kJittered, kAny, kNearing, kTwoScales };
// The naive way sends a message for each start. The best sends one only if none comes soon enough.
enum class Way { kTimer, kNaive, kBest };

struct Watchdog {
  Pattern pattern{};
  Way way{};
  int32_t packets = 0;
  Timer timer{};
  int64_t generation = 0;
  Ticks deadline = Ticks::Never();
  Ticks pending = Ticks::Never();

  void Start(Context& sim) const { sim.Send(sim.Self(), Ticks{10}, Packet{packets}); }
  // Packets come at even ticks and deadlines at odd ones.
  void On(Context& sim, const Packet& packet) {
    if (packet.left > 0) sim.Send(sim.Self(), Ticks{10}, Packet{packet.left - 1});
    const auto drawn = static_cast<int64_t>(sim.Below(1000));
    if (pattern == Pattern::kAny && drawn % 7 == 0) return Restart(sim, Ticks::Never());
    if (pattern == Pattern::kAny && drawn % 2 == 0) return;
    const int64_t half = pattern == Pattern::kSteady     ? 5000
                         : pattern == Pattern::kJittered ? 5000 + drawn
                         : pattern == Pattern::kAny      ? drawn >> drawn % 10
                         : pattern == Pattern::kNearing  ? 10 * packet.left
                                                         : packet.left % 2 * 50'000;
    Restart(sim, Ticks{2 * half + 1});
  }
  void Restart(Context& sim, Ticks delay) {
    if (way == Way::kTimer) {
      return delay == Ticks::Never() ? timer.Cancel() : timer.Start(sim, delay, Timeout{});
    }
    deadline = sim.NowTicks() + delay;
    if (way == Way::kNaive || deadline < pending) Post(sim);
  }
  void Post(Context& sim) {
    pending = deadline;
    sim.SendAt(sim.Self(), deadline, Alarm{++generation});
  }
  void On(Context& sim, const Timeout& timeout) {
    if (timer.Expires(sim, timeout)) sim.Print(sim.NowTicks().count);
  }
  void On(Context& sim, const Alarm& alarm) {
    if (alarm.generation != generation) return;
    pending = Ticks::Never();
    if (deadline == sim.NowTicks()) return sim.Print(sim.NowTicks().count);
    Post(sim);
  }
};

Outcome Watch(Pattern pattern, Way way, int32_t packets = 20'000, const Arguments& flags = {}) {
  return Simulate(OneObject<Watchdog, Packet, Timeout, Alarm>{{pattern, way, packets}}, flags);
}

TEST(Timer, ExpiresWhenAMessageForEachStartWould) {
  for (const Pattern pattern : {Pattern::kSteady, Pattern::kJittered, Pattern::kAny,
                                Pattern::kNearing, Pattern::kTwoScales}) {
    for (const char* seed : {"--seed=1", "--seed=2"}) {
      const Outcome naive = Watch(pattern, Way::kNaive, 5000, {seed});
      ASSERT_NE(naive.output, "");
      EXPECT_TRUE(Watch(pattern, Way::kTimer, 5000, {seed}).output == naive.output);
    }
  }
}

// With random timeouts the two wake at other times, and so differ by chance.
TEST(Timer, TakesNoMoreEventsThanTheBestPatternByHand) {
  for (const auto& [pattern, chance] : {std::pair(Pattern::kSteady, 0.0),
                                        {Pattern::kNearing, 0},
                                        {Pattern::kTwoScales, 0},
                                        {Pattern::kJittered, 0.05},
                                        {Pattern::kAny, 0.01}}) {
    constexpr int32_t kPackets = 400'000;
    const auto wakes = [kind = pattern](Way way) {
      return Watch(kind, way, kPackets).result.Count("committed_events") - kPackets;
    };
    EXPECT_LE(wakes(Way::kTimer), (1 + chance) * wakes(Way::kBest)) << static_cast<int>(pattern);
  }
}

// Those that are pending at the end were due after it.
TEST(Timer, HoldsOneMessageThroughAMillionRestarts) {
  const auto pending = [](Pattern pattern, int32_t packets) {
    const Arguments end = {Text("--end=", packets * 9e-9)};
    return Watch(pattern, Way::kTimer, packets, end).result.Count("messages_past_end") - 1;
  };
  EXPECT_EQ(pending(Pattern::kSteady, 1'200'000), 1);
  EXPECT_LE(pending(Pattern::kTwoScales, 20'000), 2);
  EXPECT_LT(pending(Pattern::kNearing, 20'000), 80);
}

struct Stale {
  Timer timer;

  void Start(Context& sim) {
    for (int delay = 4; delay > 0; --delay) timer.Start(sim, 2.0 * delay, Timeout{});
  }
  void On(Context& sim, const Timeout& timeout) {
    const std::string before = internal::Encode(timer);
    const bool expires = timer.Expires(sim, timeout);
    sim.Print(sim.Now(), expires ? " expires" : "",
              internal::Encode(timer) == before ? " unchanged" : "");
  }
};

TEST(Timer, IsUnchangedByAMessageThatWasOvertaken) {
  EXPECT_EQ(Simulate(OneObject<Stale, Timeout>()).output,
            "2 expires\n4 unchanged\n6 unchanged\n8\n");
}

struct Careless {
  double delay = 1;
  Timer timer{};

  void Start(Context& sim) { timer.Start(sim, delay, Timeout{}); }
  void On(Context& sim, const Timeout& /*timeout*/) { sim.Send(sim.Self(), 1.0, Packet{}); }
  void On(Context& sim, const Packet& /*packet*/) { Start(sim); }
};

TEST(Timer, NamesItsMisuse) {
  using Model = OneObject<Careless, Timeout, Packet>;
  EXPECT_THAT(Simulate(Model()).error(), HasSubstr("without a call of its Expires"));
  EXPECT_THAT(Simulate(Model{{-1}}).error(), HasSubstr("to the past"));
  EXPECT_THAT(Simulate(Model{{NAN}}).error(), HasSubstr("not a number"));
  EXPECT_THAT(Simulate(Model{{INFINITY}}).result.Count("committed_events"), 0);
}

// It is gone before its timeout, and before its process wakes.
struct Mayfly {
  Processes<> processes{};
  Timer timer{};

  RUBATO_PROCESS()
    timer.Start(sim, 5.0, Timeout{});
    sim.Destroy(sim.Self(), 1.0);
    RUBATO_WAIT(7);
    sim.Print("too late");
  RUBATO_END
  void On(Context& sim, const Timeout& timeout) {
    sim.Check(!timer.Expires(sim, timeout), "too late");
  }
};

struct Pond {
  using Objects = Types<Mayfly, Pond>;
  using Creates = Types<Mayfly>;
  using Messages = Types<Timeout>;

  static void Start(Context& sim) {
    sim.Create("once", 1.0, Mayfly());
    sim.Create("twice", 1.0, Mayfly());
    sim.Create("twice", 5.5, Mayfly());
  }
  static void Build(World& world) {
    world.Add(Mayfly());
    world.Add(Pond());
  }
};

TEST(Timer, LapsesWithItsObject) {
  for (const char* sync : {"--sync=sequential", "--sync=time-warp"}) {
    const Outcome outcome = Simulate(Pond(), {sync, "--virtual=3"});
    EXPECT_EQ(outcome.error(), "");
    EXPECT_EQ(outcome.output, "");
  }
}

}  // namespace
}  // namespace rubato::test
