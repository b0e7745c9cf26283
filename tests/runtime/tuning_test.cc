#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <chrono>
#include <string>
#include <vector>

#include "tests/support/run.h"

namespace rubato::test {
namespace {

using internal::PlanRecord;
using testing::HasSubstr;

// These are on the virtual cluster, which repeats exactly. So a speedup is no matter of timing.
const Arguments kLab = {"--virtual=4", "--speeds=1,0.5,1,0.25", "--event-cost=1us",
                        "--latency=50us", "--batch-cost=5us"};
const Arguments kOffice = {"--virtual=8", "--latency=500us", "--batch-cost=20us",
                           "--bandwidth=110"};
const Arguments kPhold = {"objects=1024", "--end=50"};

// Expects the sequential result.
template <typename Model>
RunResult Tuned(Model model, const Arguments& parameters, const Arguments& flags) {
  const Outcome outcome = Simulate(model, With(parameters, flags));
  const Outcome sequential = Simulate(model, parameters);
  EXPECT_TRUE(outcome.ok()) << outcome.error();
  EXPECT_EQ(outcome.result.digest, sequential.result.digest);
  EXPECT_EQ(outcome.output, sequential.output);
  return outcome.result;
}

double Speedup(const RunResult& result) { return result.predicted_speedup.value_or(0); }

struct Tick {};

// It works in each unit of time, for longer from `turn` on if it is `hot`, and tells the next.
struct Stage {
  ObjectId next;
  bool hot = false;
  double turn = 0;

  static void Start(Context& sim) { sim.Send(sim.Self(), 1, Tick{}); }
  void On(Context& sim, const Tick& /*tick*/) const {
    sim.Compute(std::chrono::microseconds(hot && sim.Now() >= turn ? 20 : 2));
    sim.Send(next, 1, Tick{});
  }
};

// Rings of objects that are `stride` apart. The first eighth of the objects turn hot.
struct Rings {
  using Objects = Types<Stage>;
  using Messages = Types<Tick>;

  size_t stride = 1;
  double turn = 1e9;
  bool links = true;

  void Build(World& world) const {
    constexpr size_t kObjects = 256;
    for (size_t i = 0; i < kObjects; ++i)
      world.Add(Stage{ObjectAt((i + stride) % kObjects), i < kObjects / 8, turn});
    for (size_t i = 0; links && i < kObjects; ++i)
      world.Link(ObjectAt(i), ObjectAt((i + stride) % kObjects), 1);
    if (!links) world.SetLookahead(1);
  }
};

// Compute takes no real time on the virtual cluster, so the reference runs there too.
RunResult OnVirtual(const Rings& rings, const Arguments& flags) {
  const Outcome outcome = Simulate(rings, With({"--end=2000"}, flags));
  EXPECT_TRUE(outcome.ok()) << outcome.error();
  EXPECT_EQ(outcome.result.digest, Simulate(rings, {"--end=2000", "--virtual=1"}).result.digest);
  return outcome.result;
}

TEST(Tuning, MeasuresSpeedsAndSharesTheWorkByThem) {
  const RunResult result = Tuned("phold", kPhold, kLab);
  const PlanRecord& plan = result.plans.at(1);
  EXPECT_THAT(plan.speeds, testing::Pointwise(testing::DoubleNear(0.02), {1.0, 0.5, 1.0, 0.25}));
  EXPECT_NEAR(plan.shares[0], 1 / 2.75, 0.06);
  EXPECT_NEAR(plan.shares[1], 0.5 / 2.75, 0.06);
  EXPECT_GT(Speedup(result), 0.75 * 2.75);
  EXPECT_LT(Speedup(Tuned("phold", kPhold, With(kLab, {"--sync=hybrid"}))), 4 * 0.25);
}

TEST(Tuning, StaysOnOneWorkerWhereMoreDoNotPayAndTheOthersDoNothing) {
  const RunResult result = Tuned("life", {"generations=1000"}, kOffice);
  EXPECT_GT(Speedup(result), 0.8);
  ASSERT_EQ(result.plans.size(), 1);
  EXPECT_THAT(result.plans[0].reason, HasSubstr("forecast"));
  EXPECT_EQ(result.per_worker.at(7).at("batches"), 0);
}

TEST(Tuning, FoldsOntoTheFastestWorker) {
  const RunResult result =
      Tuned("phold", {"objects=2", "population=1", "remote=1", "lookahead=0", "--end=400000"},
            {"--virtual=4", "--speeds=0.25,1,0.25,0.25"});
  EXPECT_EQ(result.plans.front().workers, 2);
  EXPECT_NEAR(result.plans.back().shares[1], 1, 1e-6);
  EXPECT_GT(Speedup(result), 0.7);
}

TEST(Tuning, SpreadsOutAgainWhenWorkersRecover) {
  const RunResult result = Tuned("phold", {"objects=1024", "--end=120"},
                                 {"--virtual=2", "--event-cost=1us", "--latency=50us",
                                  "--speeds=1,0.01", "--speed-changes=1:1@200ms"});
  EXPECT_EQ(result.plans.back().workers, 2);
  EXPECT_GT(result.plans.at(1).seconds, 0.2);
  EXPECT_GT(Speedup(result), 1.4);
}

TEST(Tuning, RegainsMostOfAFreshStartWhenAWorkerSlowsDown) {
  const Arguments model = {"objects=1024", "--end=120"};
  const RunResult slowed = Tuned("phold", model, With(kLab, {"--speed-changes=2:0.1@100ms"}));
  const RunResult fresh = Tuned("phold", model, With(kLab, {"--speeds=1,0.5,0.1,0.25"}));
  EXPECT_LT(slowed.plans.back().shares[2], 0.1);
  EXPECT_GT(Speedup(slowed), 0.9 * Speedup(fresh));
}

TEST(Tuning, PlacesByLinksOrElseByMeasuredTraffic) {
  const RunResult linked = OnVirtual({.stride = 4}, {"--virtual=4"});
  EXPECT_EQ(linked.plans.at(0).placement, "by their links");
  EXPECT_EQ(linked.Count("remote_messages"), 0);

  const RunResult unlinked =
      OnVirtual({.stride = 4, .links = false}, {"--virtual=4", "--message-cost=2us"});
  EXPECT_LT(unlinked.Count("remote_messages"), unlinked.Count("committed_messages") / 10);
  EXPECT_GT(Speedup(unlinked), 3);
}

TEST(Tuning, KeepsEveryFlagThatIsGiven) {
  for (const char* flag :
       {"--sync=hybrid", "--placement=round-robin", "--replan=false", "--balance"}) {
    const RunResult result = Tuned("phold", {"--end=10"}, With(kLab, {flag}));
    EXPECT_EQ(result.Count("replans"), 0) << flag;
    EXPECT_GT(result.per_worker.at(3).at("committed_events"), 0) << flag;
  }
  EXPECT_EQ(Tuned("health", {"--end=500"}, {"--virtual=16", "--cancellation=aggressive"})
                .Count("messages_reused"),
            0);
}

TEST(Replan, FollowsALoadThatChangesUnderEveryProtocolAndKeepsLookahead) {
  const Rings rings{.turn = 200};
  for (const std::string sync :
       {"null-message", "deadlock", "barrier", "window", "time-warp", "hybrid"}) {
    const Arguments flags = {"--virtual=4", "--sync=" + sync};
    const RunResult result = OnVirtual(rings, With(flags, {"--replan"}));
    EXPECT_GT(Speedup(result), 1.5 * Speedup(OnVirtual(rings, flags))) << sync;
    EXPECT_EQ(result.plans.back().workers, 4) << sync;
    if (sync == "null-message" || sync == "barrier") {
      EXPECT_EQ(result.Count("states_saved"), 0) << sync;
    }
  }
}

TEST(Replan, MovesCreatedObjects) {
  const RunResult result =
      Tuned("battlefield", {"units=20"}, {"--virtual=2", "--speeds=1,0.02", "--event-cost=1us"});
  EXPECT_LT(result.per_worker[1].at("committed_events"), result.Count("committed_events") / 20);
}

TEST(Replan, CostsTimeOnTheVirtualClusterByTheBytesThatMove) {
  const auto pause = [](const std::string& bytes) {
    return Tuned("phold", {"objects=256", "state_bytes=" + bytes, "--end=40"},
                 With(kLab, {"--copy-rate=1000"}))
        .plans.at(1)
        .pause_seconds;
  };
  // At least half of 256 states of 16 kB leave the first worker, at a byte a nanosecond.
  EXPECT_GT(pause("16000") - pause("0"), 2e-3);
}

// It breaks the rule that RUBATO_FIELDS names every field, which no run on threads used to notice.
class Forgetful {
 public:
  Forgetful() = default;
  explicit Forgetful(int64_t step) : step_(step) {}

  static void Start(Context& sim) { sim.Send(sim.Self(), 1, Tick{}); }
  void On(Context& sim, const Tick& tick) {
    sum_ += step_;
    sim.Send(sim.Self(), 1, tick);
  }

  RUBATO_FIELDS(sum_);

 private:
  int64_t sum_ = 0;
  int64_t step_ = 0;
};

struct Forgetfuls {
  using Objects = Types<Forgetful>;
  using Messages = Types<Tick>;

  static void Build(World& world) {
    for (int i = 1; i <= 64; ++i) world.Add(Forgetful(i));
  }
};

TEST(Replan, LeavesObjectsAloneThatWouldLoseAField) {
  const RunResult result = Tuned(Forgetfuls(), {"--end=2000"}, kLab);
  ASSERT_EQ(result.plans.size(), 1);
  EXPECT_THAT(result.plans[0].reason, HasSubstr("cannot move"));
}

// It would fit on one worker in its quiet phase, and not after.
TEST(Tuning, DoesNotFoldARunWhoseProcessesAreCapped) {
  const RunResult result =
      Tuned("stress", {"pattern=density", "objects=64", "population=64", "length=500"},
            {"--virtual=4", "--speeds=1,0.05,0.05,0.05", "--memory=100K"});
  EXPECT_THAT(result.plans.at(0).reason, HasSubstr("--memory"));
}

struct Reader {
  Cow<std::vector<char>> table;

  static void Start(Context& sim) { sim.Send(sim.Self(), 1, Tick{}); }
  static void On(Context& sim, const Tick& tick) { sim.Send(sim.Self(), 1, tick); }
};

// They share 100 kB, which would be 400 MB if each had its own.
struct Readers {
  using Objects = Types<Reader>;
  using Messages = Types<Tick>;

  static void Build(World& world) {
    const Cow<std::vector<char>> table(std::vector<char>(100'000));
    for (int i = 0; i < 4000; ++i) world.Add(Reader{table});
  }
};

TEST(Tuning, CountsWhatObjectsShareInTheCostOfMovingThem) {
  const Outcome outcome = Simulate(Readers(), With(kLab, {"--end=50", "--bandwidth=100"}));
  ASSERT_EQ(outcome.result.plans.size(), 1);
  EXPECT_EQ(outcome.result.plans[0].workers, 4);
}

TEST(Replan, RefusesBadFlagsByName) {
  const auto error = [](const Arguments& flags) { return Simulate("phold", flags).error(); };
  EXPECT_THAT(error({"--threads=2", "--replan", "--balance"}), HasSubstr("give one"));
  EXPECT_THAT(error({"--threads=2", "--speed-changes=0:1@1s"}),
              HasSubstr("--speed-changes needs --virtual"));
  EXPECT_THAT(error({"--virtual=2", "--speed-changes=2:1@1s"}), HasSubstr("they are 0 to 1"));
  EXPECT_THAT(error({"--virtual=2", "--speed-changes=1:1@soon"}),
              HasSubstr("a time with its unit"));
  for (const std::string change : {"1", "1:0@1s", "1@1s:2", "x:1@1s", ":@"}) {
    EXPECT_THAT(error({"--virtual=2", "--speed-changes=" + change}),
                HasSubstr("WORKER:SPEED@TIME"));
  }
}

}  // namespace

}  // namespace rubato::test
