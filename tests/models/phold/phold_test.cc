#include <gtest/gtest.h>

#include "tests/support/run.h"

namespace rubato::test {
namespace {

TEST(Phold, RunsAtTheRateAndRemoteShareThatItsParametersImply) {
  const RunResult result = Simulate("phold", {"objects=200", "population=5", "mean=2", "remote=0.4",
                                              "--end=400", "--virtual=2", "--sync=barrier"})
                               .result;
  EXPECT_NEAR(result.Count("committed_messages"), 200 * 5 * 400 / 2.0, 2000);
  EXPECT_NEAR(result.Count("remote_messages"), 200'000 * 0.4 / 2, 1000);
  EXPECT_EQ(result.Count("messages_past_end"), 200 * 5);
}

TEST(Phold, IsTheSameEverywhere) {
  ExpectSameEverywhere("phold", {"objects=64", "--end=10"});
  ExpectSameEverywhere("phold",
                       {"objects=8", "lookahead=0", "state_bytes=1000", "work=10", "--end=3"});
}

TEST(Phold, FinishesWithMoreWorkersThanObjectsOrCores) {
  const uint64_t digest = Simulate("phold", {"objects=3", "--end=20"}).result.digest;
  ASSERT_NE(digest, 0);
  for (const char* protocol :
       {"null-message", "deadlock", "barrier", "window", "time-warp", "hybrid"}) {
    EXPECT_EQ(Simulate("phold", {"objects=3", "--end=20", "--threads=8", Text("--sync=", protocol)})
                  .result.digest,
              digest)
        << protocol;
  }
}

TEST(Phold, CopyOnWriteStateGivesTheSameDigestAsAVector) {
  const Arguments heavy = {"objects=16", "state_bytes=5000", "--end=20"};
  const Outcome copied = Simulate("phold", heavy);
  ASSERT_TRUE(copied.ok()) << copied.error();
  EXPECT_EQ(Simulate("phold", With(heavy, {"cow=true", "--virtual=3"})).result.digest,
            copied.result.digest);
}

}  // namespace
}  // namespace rubato::test
