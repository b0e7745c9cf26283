// A worker that could run far ahead of the others: what it may hold, and that a cut still comes.
// The conformance suite has more such models, under random options.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <atomic>
#include <chrono>
#include <memory>
#include <sstream>
#include <vector>

#include "rubato/strategy.h"
#include "runtime/run/simulation.h"
#include "tests/support/run.h"

namespace rubato::test {
namespace {

using testing::HasSubstr;

constexpr int64_t kCap = 1 << 20;

struct Tick {};
struct Parcel {
  std::vector<uint8_t> bytes;
};

// What a node does in each of its events, one a unit of time.
struct Habit {
  double first = 1;
  int32_t microseconds = 0;
  int32_t print_bytes = 0;
  int32_t parcels = 0;
  int32_t parcel_bytes = 0;
  double parcel_delay = 1;
  ObjectId parcels_to{};
  double fails_at = -1;
};

// The bytes that handlers have printed. It is outside the model, and only counted.
std::atomic<int64_t> printed = 0;

struct Node {
  Habit habit;
  CowVector<int64_t> cells{};
  std::vector<uint8_t> table{};

  void Start(Context& sim) const { sim.Send(sim.Self(), habit.first, Tick{}); }
  void On(Context& sim, const Tick& tick) {
    sim.Check(sim.Now() != habit.fails_at, "worn out");
    sim.Compute(std::chrono::microseconds(habit.microseconds));
    if (habit.print_bytes != 0) sim.Print(sim.Now(), std::string(habit.print_bytes, '.'));
    printed += habit.print_bytes;
    for (size_t i = 0; i < cells.size(); i += 64) ++cells.Mutable(i);
    if (!table.empty()) ++table[sim.Below(table.size())];
    for (int32_t i = 0; i < habit.parcels; ++i) {
      sim.Send(habit.parcels_to, habit.parcel_delay,
               Parcel{std::vector<uint8_t>(habit.parcel_bytes)});
    }
    sim.Send(sim.Self(), 1, tick);
  }
  void On(Context& /*sim*/, const Parcel& /*parcel*/) { table.push_back(0), table.pop_back(); }
};

// The second node is upstream of the first, so nothing holds it back.
struct Pair {
  using Objects = Types<Node>;
  using Messages = Types<Tick, Parcel>;

  Node downstream;
  Node upstream;
  bool both_ways = false;

  void Build(World& world) const {
    world.Add(downstream);
    world.Add(upstream);
    world.Link(ObjectAt(1), ObjectAt(0), 1);
    if (both_ways) world.Link(ObjectAt(0), ObjectAt(1), 1);
  }
};

const std::vector<const char*> kProtocols = {"null-message", "deadlock",  "barrier",
                                             "window",       "time-warp", "hybrid"};

TEST(Lead, OutputThatWaitsForASlowWorkerOrReaderStaysUnderTheCap) {
  const Pair model{{{.microseconds = 5}}, {{.print_bytes = 2000}}};
  for (const char* protocol : kProtocols) {
    for (const char* workers : {"--virtual=2", "--threads=2"}) {
      printed = 0;
      int64_t written = 0;
      int64_t most_waiting = 0;
      const auto read_slowly = [&](std::string_view text) {
        for (const char byte : text) written += byte == '.' ? 1 : 0;
        most_waiting = std::max(most_waiting, printed - written);
      };
      const auto result =
          rubato::Run(model, {Text("--sync=", protocol), workers, "--end=4000", "--memory=1MiB"},
                      {.output = read_slowly});
      ASSERT_EQ(result.status(), absl::OkStatus());
      EXPECT_EQ(written, 3999 * 2000);
      EXPECT_LT(most_waiting, kCap) << protocol << workers;
    }
  }
}

TEST(Lead, TheEventLogCountsAsOutput) {
  const Pair model{{{.microseconds = 5}}, {}};
  const Outcome run =
      Simulate(model, {"--virtual=2", "--end=20000", "--memory=256KiB", "--log=/dev/null"});
  EXPECT_GT(run.result.Count("throttled_rounds"), 0);
}

TEST(Lead, ABatchEndsWhenItsEventsHaveTakenTheirRoom) {
  // Cheap events earn long batches, and each of these sends 100 kB.
  const Pair model{{{.microseconds = 20}}, {{.parcels = 1, .parcel_bytes = 100'000}}};
  for (const char* protocol : kProtocols) {
    const Outcome run = Simulate(model, {Text("--sync=", protocol), "--virtual=2",
                                         "--event-cost=1ns", "--end=300", "--memory=1MiB"});
    ASSERT_EQ(run.error(), "");
    for (const Counts& worker : run.result.per_worker)
      EXPECT_LT(worker.at("peak_event_bytes"), kCap) << protocol;
  }
}

TEST(Lead, AModelThatCannotFitIsToldSoThoughAWorkerRanAhead) {
  const Pair model{{{.parcels = 100, .parcel_delay = 1e4}}, {{.first = 49'990}}};
  for (const char* protocol : kProtocols) {
    EXPECT_THAT(
        Simulate(model, {Text("--sync=", protocol), "--virtual=2", "--end=50000", "--memory=1MiB"})
            .error(),
        HasSubstr("the model's pending messages alone need more"))
        << protocol;
  }
}

TEST(Lead, AStateTooLargeToSaveWaitsUntilItsEventsAreSafe) {
  const Node heavy{{.parcels = 1}, {}, std::vector<uint8_t>(2 * kCap)};
  const Pair model{heavy, heavy, true};
  const uint64_t digest = Simulate(model, {"--end=50"}).result.digest;
  for (const char* flag : {"--balance", "--sync=time-warp"}) {
    const Outcome run = Simulate(model, {"--virtual=2", "--end=50", "--memory=1MiB", flag});
    EXPECT_EQ(run.result.digest, digest) << run.error();
    EXPECT_EQ(run.result.Count("states_saved"), 0);
  }
}

TEST(Lead, CopiedPagesAndLazyOutcomesAreChargedAndCapped) {
  const Node meddler{{.microseconds = 500, .parcels = 1, .parcels_to = ObjectAt(1)}};
  const Pair model{meddler, {{}, CowVector<int64_t>(4096)}, true};
  const auto peak = [&](const char* memory) {
    const Outcome run = Simulate(model, {"--virtual=2", "--end=100", "--sync=time-warp",
                                         "--save-every=1", "--cancellation=reevaluate", memory});
    return run.result.per_worker.at(1).at("peak_event_bytes");
  };
  EXPECT_GT(peak("--memory=1GiB"), 2 * kCap);
  EXPECT_LT(peak("--memory=1MiB"), kCap + kCap / 4);
}

// Keeps each checkpoint as a file would, and stops the run once it has enough.
struct Archive final : internal::CheckpointStore, internal::Observer {
  void Save(const internal::Checkpoint& checkpoint) override {
    std::string bytes;
    checkpoint.Write([&](std::string_view piece) { bytes += piece; });
    std::istringstream file(bytes);
    all.push_back(internal::Checkpoint::Read(file, "archive"));
  }
  internal::Checkpoint Latest() override { return all.back(); }
  void Output(std::string_view text) override { output += text; }
  bool Continue(const Progress& /*progress*/) override { return all.size() < enough; }

  absl::StatusOr<RunResult> Run(const Pair& model, const Arguments& flags,
                                internal::Storage storage) {
    internal::Simulation simulation(std::make_unique<internal::ModelOf<Pair>>(model));
    simulation.Apply(flags);
    return simulation.Run(*this, std::move(storage));
  }

  size_t enough = 5;
  std::vector<internal::Checkpoint> all;
  std::string output;
};

TEST(Cuts, ComeAtOnceHoweverFarAWorkerIsAheadAndKeepItsOutputAndItsError) {
  for (const double fails_at : {-1, 1500}) {
    const Pair model{{{.microseconds = 20, .print_bytes = 1}},
                     {{.print_bytes = 2, .fails_at = fails_at}}};
    const Outcome whole = Simulate(model, {"--end=2000", "--virtual=1"});
    for (const char* protocol : kProtocols) {
      SCOPED_TRACE(protocol);
      Archive first;
      const auto stopped =
          first.Run(model, {Text("--sync=", protocol), "--end=2000", "--virtual=2", "--chaos=7"},
                    {.checkpoints = &first, .period = std::chrono::microseconds(200)});
      ASSERT_TRUE(absl::IsCancelled(stopped.status())) << stopped.status();
      EXPECT_LT(first.all[4].cut->time.tick, TimeScale().ToTicks(500));
      Archive second;
      const auto resumed = second.Run(model, {"--end=2000", "--virtual=3", "--balance"},
                                      {.resumed = first.Latest()});
      EXPECT_EQ(resumed.status(), whole.status);
      EXPECT_EQ(resumed.value_or(RunResult()).digest, whole.result.digest);
      EXPECT_TRUE(first.output + second.output == whole.output);
    }
  }
}

TEST(Cuts, ALeadDoesNotGrowWithEachResumption) {
  const Pair model{{{.microseconds = 200}}, {{.parcels = 1, .parcel_bytes = 500}}};
  const Arguments flags = {"--sync=null-message", "--end=1e6", "--virtual=2", "--chaos=7",
                           "--memory=256KiB"};
  std::optional<internal::Checkpoint> latest;
  for (int i = 0; i < 20; ++i) {
    Archive archive;
    const auto result = archive.Run(
        model, flags,
        {.checkpoints = &archive, .period = std::chrono::microseconds(200), .resumed = latest});
    ASSERT_TRUE(absl::IsCancelled(result.status())) << result.status();
    latest = archive.Latest();
    size_t bytes = 0;
    for (const std::string& part : latest->cut->parts) bytes += part.size();
    EXPECT_LT(bytes, 64 << 10);
  }
}

struct Frozen : Strategy {
  explicit Frozen(Worker& worker) : worker(worker) {}
  Bounds Advance() override {
    worker.RequestGvt();
    return {};
  }
  Worker& worker;
};
RUBATO_PROTOCOL(SimpleProtocol<Frozen>, "frozen", "");

TEST(Cuts, RunNoEventPastTheLimitOfTheStrategy) {
  printed = 0;
  Archive archive;
  const auto result =
      archive.Run({{{.print_bytes = 1}}, {{.print_bytes = 1}}},
                  {"--sync=frozen", "--end=10", "--virtual=2", "--chaos=1"},
                  {.checkpoints = &archive, .period = std::chrono::microseconds(20)});
  EXPECT_TRUE(absl::IsCancelled(result.status())) << result.status();
  EXPECT_GE(archive.all.size(), 5);
  EXPECT_EQ(printed, 0);
}

}  // namespace
}  // namespace rubato::test
