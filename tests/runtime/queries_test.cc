// An object that mostly answers queries holds nobody up.

#include <gtest/gtest.h>

#include "runtime/strategy/strategy.h"
#include "tests/support/run.h"

namespace rubato::test {
namespace {

struct Question {
  uint32_t key;
};
struct Reply {
  uint64_t value;
};
struct Update {};

struct Shape {
  uint32_t clients = 200;
  bool is_tied = false;  // All ask at the same instants.
  bool draws = false;
  double updates = 0;  // The share of clients' messages.
  uint32_t fails_at = ~0U;
  uint32_t state_bytes = 0;
};

struct Table {
  std::string ballast;
  uint64_t version = 0;

  void On(Context& sim, const Question& question) const {
    const auto& shape = sim.Shared<Shape>();
    sim.Check(question.key != shape.fails_at, "no such key");
    sim.Compute(std::chrono::microseconds(10));
    const uint64_t value = version * 1000 + question.key + (shape.draws ? sim.Below(100) : 0);
    sim.Record("value", static_cast<double>(value));
    if (question.key % 8 == 0) sim.Print(sim.Sender(), " gets ", value);
    sim.Send(sim.Sender(), 0.5, Reply{value});
  }
  void On(Context& /*sim*/, const Update& /*update*/) { ++version; }
};

struct Client {
  uint64_t sum = 0;

  void Start(Context& sim) const {
    const auto& shape = sim.Shared<Shape>();
    const double wait = shape.is_tied ? 9.5 : sim.Exponential(9.5);
    sim.Send(ObjectAt(0), wait, Question{static_cast<uint32_t>((sum + sim.Below(999)) % 999)});
    if (sim.Bernoulli(shape.updates)) sim.Send(ObjectAt(0), wait / 2, Update{});
  }
  void On(Context& sim, const Reply& reply) {
    sum += reply.value;
    Start(sim);
  }
};

struct Lookups {
  using Objects = Types<Table, Client>;
  using Messages = Types<Question, Reply, Update>;

  Shape shape;

  void Build(World& world) const {
    world.Share(shape);
    world.Add(Table{std::string(shape.state_bytes, 'x')});
    for (uint32_t i = 0; i < shape.clients; ++i) world.Add(Client{});
    world.SetDefaultEnd(200.0);
  }
};

TEST(SharedQueries, LetOneObjectUseManyWorkersWithNoFlag) {
  for (const Shape& shape : {Shape{1000}, Shape{1000, true}, Shape{1000, false, true},
                             Shape{1000, false, false, 0.0005}}) {
    const RunResult shared = Simulate(Lookups{shape}, {"--virtual=4"}).result;
    EXPECT_GT(shared.predicted_speedup, 2.5) << shape.is_tied << shape.draws << shape.updates;
    EXPECT_GT(shared.Count("shared_queries"), 5000);
  }
  const RunResult alone = Simulate(Lookups(), {"--virtual=4", "--share-queries=false"}).result;
  EXPECT_LT(alone.predicted_speedup, 1.1);
  EXPECT_EQ(alone.Count("shared_queries"), 0);
}

TEST(SharedQueries, CostLittleWhereTheStateKeepsChanging) {
  const Lookups busy{{.updates = 1}};
  EXPECT_GT(Simulate(busy, {"--virtual=4"}).result.predicted_speedup,
            0.9 * Simulate(busy, {"--virtual=4", "--share-queries=false"})
                      .result.predicted_speedup.value_or(9));
}

TEST(SharedQueries, MakeNoCopiesThatPassTheMemoryCap) {
  const Lookups large{{.clients = 1000, .state_bytes = 200'000}};
  EXPECT_GT(Simulate(large, {"--virtual=8"}).result.Count("shared_queries"), 5000);
  const Outcome capped = Simulate(large, {"--virtual=8", "--memory=4MiB"});
  EXPECT_TRUE(capped.ok()) << capped.error();
  EXPECT_EQ(capped.result.Count("shared_queries"), 0);
}

TEST(Queries, ALateOneInterruptsNoEvent) {
  const RunResult result =
      Simulate(Lookups(), {"--virtual=4", "--sync=time-warp", "--interrupts"}).result;
  EXPECT_GT(result.Count("late_queries"), 0);
  EXPECT_EQ(result.Count("rolled_back_events"), 0);
}

TEST(SharedQueries, ChangeNoResultOutputOrError) {
  const std::vector<std::string> protocols = internal::ProtocolRegistry::Names();
  int64_t shared = 0;
  for (uint32_t seed = 1; seed <= 132; ++seed) {
    const Lookups model{
        {20, seed % 2 == 0, seed % 3 == 0, seed % 5 * 0.02, seed % 7 == 0 ? 5 : ~0U}};
    const Arguments run = {Text("--seed=", seed), "--end=100"};
    const Outcome expected = Simulate(model, With(run, {"--virtual=1"}));
    const Outcome outcome = Simulate(
        model, With(run, {Text("--chaos=", seed), Text("--virtual=", 2 + seed % 4),
                          "--share-queries", "--sync=" + protocols[seed % protocols.size()]}));
    if (absl::IsFailedPrecondition(outcome.status)) continue;
    ASSERT_EQ(outcome.error(), expected.error()) << seed;
    ASSERT_EQ(outcome.output, expected.output) << seed;
    ASSERT_EQ(outcome.result.digest, expected.result.digest) << seed;
    ASSERT_TRUE(outcome.result.results == expected.result.results) << seed;
    shared += outcome.result.Count("shared_queries");
  }
  EXPECT_GT(shared, 1000);
}

TEST(SharedQueries, GiveTheSameOnThreadsAndProcesses) {
  const Lookups model{{.updates = 0.001}};
  const Outcome expected = Simulate(model);
  for (const char* workers : {"--threads=2", "--processes=2"}) {
    const Outcome outcome = Simulate(model, {workers, "--sync=hybrid", "--share-queries"});
    EXPECT_EQ(outcome.result.digest, expected.result.digest) << outcome.error();
    EXPECT_EQ(outcome.output, expected.output);
  }
}

// The model is docs/models/traders.cc.
TEST(PriorityRequests, DecideTheSameAndPayOnlyWhenTheAnswerMatters) {
  const Arguments cluster = {"--virtual=8", "--sync=time-warp", "--latency=50us"};
  const Outcome plain = Simulate("traders", With(cluster, {"answers_all=true"}));
  const Outcome estimating = Simulate("traders", cluster);
  EXPECT_EQ(estimating.output, plain.output);
  EXPECT_GT(estimating.output.size(), 10'000);
  EXPECT_LT(estimating.result.results.at("quotes").count,
            plain.result.results.at("quotes").count / 10);
  EXPECT_LT(estimating.result.Count("rollbacks"), plain.result.Count("rollbacks") / 2);
  EXPECT_GT(estimating.result.predicted_speedup, 2 * plain.result.predicted_speedup.value_or(9));
}

}  // namespace
}  // namespace rubato::test
