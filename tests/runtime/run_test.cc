// A run as a library call.

#include "rubato/run.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <csignal>
#include <cstdlib>
#include <future>
#include <locale>
#include <stdexcept>

namespace rubato::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;

struct Tick {};

struct Clock {
  int32_t ticks = 0;

  static void Start(Context& sim) { sim.Send(sim.Self(), 0.5, Tick{}); }
  void On(Context& sim, const Tick& tick) {
    sim.Check(++ticks < 2000, "is worn out");
    if (Index(sim.Self()) == 0) sim.Print(sim.Now());
    sim.Record("ticks", ticks);
    sim.Send(sim.Self(), 1000.0, tick);
  }
};

struct Clocks {
  using Objects = Types<Clock>;
  using Messages = Types<Tick>;
  int32_t count = 1;

  void Declare(Parameters& parameters) { parameters.Add("count", &count, ""); }
  void Build(World& world) const {
    if (count < 0) throw 7;
    for (int32_t i = 0; i < count; ++i) world.Add(Clock{});
    for (int32_t i = 1; i < count; ++i) world.Link(ObjectAt(i - 1), ObjectAt(i), 1.0);
  }
};

RUBATO_MODEL(Clocks, "clocks", "");
RUBATO_MODEL(Clocks, "twin", "");
RUBATO_MODEL(Clocks, "twin", "");

TEST(Library, ReturnsOutputAndResultsOfAModelByValueOrByName) {
  const RunResult result = rubato::Run(Clocks{.count = 3}, {"--end=2000"}).value();
  EXPECT_EQ(result.output, "0.5\n1000.5\n");
  EXPECT_EQ(result.results.at("ticks").mean, 1.5);
  EXPECT_EQ(result.Count("committed_events"), 6);
  for (const char* workers : {"--threads=2", "--processes=2", "--virtual=2"}) {
    const RunResult other = rubato::Run("clocks", {"count=3", "--end=2000", workers}).value();
    EXPECT_EQ(std::tie(other.digest, other.output), std::tie(result.digest, result.output));
  }
}

TEST(Library, ReturnsEveryFailureAsAStatus) {
  EXPECT_THAT(rubato::Run("clock").status().ToString(),
              HasSubstr("INVALID_ARGUMENT: unknown model"));
  EXPECT_THAT(rubato::Run("twin").status().ToString(), HasSubstr("has two of the model 'twin'"));
  EXPECT_TRUE(absl::IsInvalidArgument(rubato::Run(Clocks{}, {"--help"}).status()));
  EXPECT_TRUE(absl::IsInternal(rubato::Run(Clocks{-1}).status()));

  std::string output;
  const absl::Status status =
      rubato::Run(Clocks{}, {"--threads=2"},
                  {.output = [&](std::string_view text) { output += text; }})
          .status();
  EXPECT_THAT(status.ToString(), AllOf(HasSubstr("ABORTED"), HasSubstr("is worn out")));
  EXPECT_TRUE(output.ends_with("\n1998000.5\n"));

  const auto refuse = [](std::string_view /*text*/) { throw std::runtime_error("no room"); };
  EXPECT_EQ(rubato::Run(Clocks{}, {"--end=1"}, {.output = refuse}).status().message(), "no room");
  EXPECT_TRUE(absl::IsCancelled(
      rubato::Run(Clocks{}, {"--virtual=2"},
                  {.progress = [](const Progress& /*progress*/) { return false; }})
          .status()));
}

// METIS would do all three.
TEST(Library, DisturbsNeitherSignalsNorRandNorAnotherThreadsRun) {
  struct sigaction before = {};
  before.sa_handler = [](int /*signal*/) {};
  before.sa_flags = SA_RESTART;
  sigaction(SIGTERM, &before, nullptr);
  sigaction(SIGTERM, nullptr, &before);
  std::srand(5);
  const int next = std::rand();
  std::srand(5);

  const auto run = [] {
    return rubato::Run(Clocks{5000}, {"--end=1", "--virtual=7", "--placement=graph"})
        .value()
        .per_worker;
  };
  auto other = std::async(std::launch::async, run);
  const std::vector<Counts> own = run();
  EXPECT_EQ(own, other.get());

  struct sigaction after = {};
  sigaction(SIGTERM, nullptr, &after);
  EXPECT_EQ(std::tie(after.sa_handler, after.sa_flags),
            std::tie(before.sa_handler, before.sa_flags));
  EXPECT_EQ(std::rand(), next);
  std::signal(SIGTERM, SIG_DFL);
}

TEST(Library, IgnoresTheProgramsLocale) {
  struct German : std::numpunct<char> {
    char do_decimal_point() const override { return ','; }
    char do_thousands_sep() const override { return '.'; }
    std::string do_grouping() const override { return "\3"; }
  };
  const std::locale before = std::locale::global(std::locale(std::locale(), new German));
  EXPECT_EQ(rubato::Run(Clocks{}, {"--end=1000.75", "--memory=1.5MiB"}).value().output,
            "0.5\n1000.5\n");
  std::locale::global(before);
}

}  // namespace
}  // namespace rubato::test
