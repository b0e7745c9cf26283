#include <gtest/gtest.h>

#include "tests/support/run.h"

namespace rubato::test {
namespace {

double ErlangB(int channels, double erlangs) {
  double blocking = 1;
  for (int i = 1; i <= channels; ++i) blocking = erlangs * blocking / (i + erlangs * blocking);
  return blocking;
}

TEST(Pcs, WithoutMovementAgreesWithErlangB) {
  for (const auto& [channels, rate] : {std::pair(1, 0.5), {10, 2.5}, {20, 5.0}, {50, 20.0}}) {
    const RunResult result =
        Simulate("pcs", {"width=4", "height=4", "move_rate=0", Text("channels=", channels),
                         Text("call_rate=", rate), "--warm-up=30", Text("--end=", 1e5 / rate)})
            .result;
    const double blocking = ErlangB(channels, 3 * rate);
    EXPECT_NEAR(result.results.at("blocked").mean, blocking, 0.03 * blocking) << channels;
    EXPECT_NEAR(result.results.at("busy").mean, 3 * rate * (1 - blocking), 0.01 * channels);
    EXPECT_FALSE(result.results.contains("dropped"));
  }
}

TEST(Pcs, WithChannelsToSpareMovementLosesNoCall) {
  const RunResult result = Simulate("pcs", {"width=8", "height=8", "channels=1000", "hand_off=1e-4",
                                            "--warm-up=30", "--end=2000"})
                               .result;
  EXPECT_NEAR(result.results.at("busy").mean, 5 * 3, 0.1);
  EXPECT_NEAR(
      static_cast<double>(result.results.at("dropped").count) / result.results.at("blocked").count,
      3 * 0.25, 0.01);
  EXPECT_EQ(result.results.at("dropped").max, 0);
}

TEST(Pcs, IsTheSameEverywhere) {
  ExpectSameEverywhere("pcs", {"width=6", "height=5", "channels=12", "--end=20"});
  ExpectSameEverywhere("pcs", {"width=1", "height=2", "--end=20"});
}

}  // namespace
}  // namespace rubato::test
