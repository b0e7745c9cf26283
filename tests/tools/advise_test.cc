// advise, from the command line.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "tests/support/process.h"

namespace rubato::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;

// Stated costs make the predictions the same every time.
const Arguments kCosts = {"--virtual=4", "--event-cost=5us", "--message-cost=5ns",
                          "--batch-cost=100ns", "--latency=1us"};

TEST(Advise, RecommendsSpeculationWithoutLookaheadAndPointsAtObjects) {
  const Exit exit = RunRubato(
      With({"advise", "phold", "objects=128", "lookahead=0", "--end=5", "--extended"}, kCosts));
  EXPECT_THAT(exit.out,
              AllOf(testing::ContainsRegex("Recommended: --sync=(hybrid|time-warp|window)"),
                    HasSubstr("null-message cannot run"), HasSubstr("event 5000 ns"),
                    HasSubstr("longest queue"), HasSubstr("Objects that cause rollbacks: ")))
      << exit.err;
}

TEST(Advise, SaysToRunSequentiallyWhenThatWins) {
  EXPECT_THAT(
      RunRubato(With({"advise", "ping", "hits=1000"}, kCosts)).out,
      AllOf(HasSubstr("bounds the speedup at 1.00"), HasSubstr("Recommended: run sequentially")));
  EXPECT_THAT(RunRubato({"advise", "phold", "--end=2", "--processes=2", "--latency=50ms"}).out,
              AllOf(HasSubstr("events as they run on this machine"),
                    HasSubstr("Recommended: run sequentially")));
}

TEST(Advise, NeverPredictsMoreThanAChainOfEventsAllows) {
  for (int i = 0; i < 5; ++i) {
    const std::string text = RunRubato({"advise", "ping", "--threads=2"}).out;
    EXPECT_THAT(text,
                AllOf(HasSubstr("Recommended: run sequentially"), HasSubstr("--replications")));
    EXPECT_THAT(
        text, testing::Not(testing::ContainsRegex("--sync=[-a-z= ]+ (1\\.(0[1-9]|[1-9])|[2-9])")));
  }
}

TEST(Advise, LeavesTheModelsFilesAlone) {
  const std::string path = WriteTemporary("trajectories", "an earlier result");
  EXPECT_EQ(
      RunRubato(With({"advise", "pucks", "discs=16", "--end=1", "trajectories=" + path}, kCosts))
          .status,
      0);
  EXPECT_EQ(ReadWhole(path), "an earlier result");
}

}  // namespace
}  // namespace rubato::test
