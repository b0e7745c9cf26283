#include <gtest/gtest.h>

#include <cmath>

#include "tests/support/run.h"

namespace rubato::test {
namespace {

// In an M/M/1 queue at load r, a stay is exponential with a mean of 1 / (1 - r), and more than n
// wait for a share r^(n + 2) of the time.
TEST(Shops, AgreeWithTheFormulasOfMM1) {
  constexpr double kLoad = 0.8;
  const RunResult result =
      Simulate("shops", {"shops=4", "load=0.8", "customers=1e9", "--warm-up=1000", "--end=2e6"})
          .result;
  constexpr double kStay = 1 / (1 - kLoad);
  EXPECT_NEAR(result.results.at("stay").mean, kStay, 0.015 * kStay);
  for (const double share : {0.5, 0.9, 0.99, 0.999}) {
    const double exact = -kStay * std::log(1 - share);
    EXPECT_NEAR(result.details.at("stay").Quantile(share), exact,
                (share > 0.99 ? 0.06 : 0.03) * exact);
  }

  constexpr double kWaiting = kLoad * kLoad / (1 - kLoad);
  EXPECT_NEAR(result.results.at("line.items").mean, kWaiting, 0.02 * kWaiting);
  const RunResult::Detail& line = result.details.at("line.items");
  for (const double share : {0.5, 0.9, 0.99}) {
    EXPECT_EQ(line.Quantile(share), std::ceil(std::log(1 - share) / std::log(kLoad)) - 2);
  }
  EXPECT_EQ(line.series.front().time, 1000);
  double time = 0;
  for (const auto& point : line.series) time += point.weight;
  EXPECT_NEAR(time, 4 * (2e6 - 1000), 1e-3);
}

// With no end, each line is measured until the last shop has closed.
TEST(Shops, TakeTwoEventsACustomerAndAreMeasuredToTheLast) {
  const RunResult result = Simulate("shops", {"shops=5", "customers=300"}).result;
  EXPECT_EQ(result.Count("committed_events"), 2 * 5 * 300);
  const RunResult::Detail& line = result.details.at("line.items");
  for (size_t i = 0; i + 1 < line.series.size(); ++i)
    EXPECT_DOUBLE_EQ(line.series[i].weight, 5 * line.period);
  EXPECT_EQ(line.series.size(), result.details.at("stay").series.size());
}

TEST(Shops, AreTheSameEverywhere) {
  ExpectSameEverywhere("shops", {"shops=40", "customers=300", "--warm-up=20"});
}

}  // namespace
}  // namespace rubato::test
