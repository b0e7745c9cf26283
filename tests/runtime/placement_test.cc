#include "runtime/placement/placement.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <random>

#include "runtime/placement/divider.h"
#include "runtime/placement/partition.h"
#include "runtime/run/simulation.h"
#include "tests/support/run.h"

namespace rubato::test {
namespace {

using testing::HasSubstr;

struct Token {};

// Passes tokens on to the object `stride` further, so that there are `stride` separate rings.
struct Member {
  ObjectId next;
  static void Start(Context& sim) { sim.Send(sim.Self(), 1, Token{}); }
  void On(Context& sim, const Token& token) const { sim.Send(next, 1, token); }
};

struct Rings {
  using Objects = Types<Member>;
  using Messages = Types<Token>;

  size_t objects = 6;
  bool links = false;
  bool groups = false;

  void Build(World& world) const {
    for (size_t i = 0; i < objects; ++i)
      world.Add(Member{ObjectAt((i + 2) % objects)}, Text("m ", i));
    for (size_t i = 0; i < objects; ++i) {
      if (links) world.Link(ObjectAt(i), ObjectAt((i + 2) % objects), 1);
      if (groups) world.Group(ObjectAt(i), i % 2 * 10);
    }
    world.SetDefaultEnd(11);
  }
};

Outcome Placed(const std::string& placement, const Rings& rings = {}) {
  return Simulate(rings, {"--virtual=2", "--sync=deadlock", "--placement=" + placement});
}

int64_t Cut(const std::string& placement, const Rings& rings = {}) {
  const Outcome outcome = Placed(placement, rings);
  EXPECT_TRUE(outcome.ok()) << outcome.error();
  for (const Counts& worker : outcome.result.per_worker) {
    EXPECT_EQ(worker.at("committed_events"), rings.objects / 2 * 10) << placement;
  }
  return outcome.result.Count("remote_messages");
}

TEST(Placement, EachMethodCutsWhatItShould) {
  EXPECT_EQ(Cut("block"), 4 * 9);
  EXPECT_EQ(Cut("round-robin"), 0);
  EXPECT_EQ(Cut("block", {.groups = true}), 0);
  EXPECT_NEAR(Cut("random", {.objects = 1000}), 4500, 500);
  EXPECT_EQ(Cut("graph", {.objects = 1000, .links = true}), 0);
  EXPECT_EQ(Cut("graph", {.objects = 1000}), 0);
  EXPECT_EQ(Cut("profile", {.objects = 1000, .links = true}), 0);
}

TEST(Placement, KeepsWhatIsLinkedOnOneHost) {
  // Two rings are interleaved, and each fits on a host of four threads.
  constexpr size_t kObjects = 1000;
  internal::Simulation simulation(
      std::make_unique<internal::ModelOf<Rings>>(Rings{kObjects, true}));
  const std::unique_ptr<internal::Blueprint> blueprint = simulation.Build();
  const internal::HostMap hosts(std::vector<size_t>{4, 4});
  const std::vector<double> weights(8, 1);
  std::vector<internal::Graph::Flow> flows;
  flows.reserve(kObjects);
  for (uint32_t i = 0; i < kObjects; ++i) flows.push_back({i, (i + 2) % uint32_t{kObjects}, 1});
  const internal::Graph graph(std::vector<float>(kObjects, 1), flows);
  std::vector<WorkerId> in_run;
  for (const uint32_t part : internal::Divider(graph, weights).ByEdges(hosts))
    in_run.push_back(WorkerAt(part));
  for (const auto& owners : {internal::Place("graph", *blueprint, weights, hosts, {}), in_run}) {
    for (size_t i = 2; i < kObjects; ++i) ASSERT_EQ(hosts.Of(owners[i]), hosts.Of(owners[i - 2]));
    for (size_t i = 0; i < weights.size(); ++i)
      EXPECT_NEAR(std::ranges::count(owners, WorkerAt(i)), 125, 15);
  }
}

TEST(Placement, AFileNamesObjectsOrNumbersThemOrListsWorkersAlone) {
  EXPECT_EQ(Cut(WriteTemporary("p", "0\n1\n0\n1\n0\n1\n")), 0);
  EXPECT_EQ(Cut(WriteTemporary("p", "# odd\r\nm 5\t1\r\n3 1\r\n0\r\n\r\n0 0\r\n1\r\nm 2  0")), 0);
}

TEST(Placement, ABadFileIsRefusedWithLineAndCause) {
  const auto error = [](const char* text) {
    const Outcome outcome = Placed(WriteTemporary("p", text));
    EXPECT_TRUE(outcome.refused());
    return outcome.error();
  };
  EXPECT_THAT(error("0\n2\n"), HasSubstr("p:2: '2' is not a worker; this run has 0 to 1"));
  EXPECT_THAT(error("x 1\n"), HasSubstr("p:1: there is no object 'x'"));
  EXPECT_THAT(error("0\nm 0 1\n"), HasSubstr("p:2: object 0 (m 0) was placed on line 1"));
  EXPECT_THAT(error("0\n1\n"), HasSubstr("p:2: the file ends without placing object 2"));
  EXPECT_THAT(Placed("blok").error(), HasSubstr("did you mean block?"));
}

TEST(Partition, PrintsNothingAndStaysInRangeOnAwkwardGraphs) {
  std::mt19937_64 random(1);
  testing::internal::CaptureStdout();
  for (int i = 0; i < 300; ++i) {
    const size_t workers = 2 + random() % 20;
    internal::Traffic traffic{std::vector<int64_t>(1 + random() % 150, 1), {}};
    for (int64_t& work : traffic.work) work = random() % 10 == 0 ? 1 + random() % (1LL << 40) : 1;
    for (size_t flows = random() % 200; flows > 0; --flows) {
      const auto from = static_cast<uint32_t>(random() % traffic.work.size());
      traffic.flows.push_back({from, static_cast<uint32_t>(from * i % traffic.work.size()),
                               int64_t{1} << random() % 40});
    }
    const std::vector<double> weights(workers, 1);
    if (!internal::SuitsMetis(traffic.work.size(), weights)) continue;
    EXPECT_LT(Index(std::ranges::max(internal::Partition(traffic, weights))), workers);
  }
  EXPECT_EQ(testing::internal::GetCapturedStdout(), "");
}

}  // namespace
}  // namespace rubato::test
