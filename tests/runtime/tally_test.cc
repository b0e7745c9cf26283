#include "runtime/records/tally.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <random>
#include <vector>

#include "runtime/records/report.pb.h"

namespace rubato::internal {
namespace {

Summary Of(const std::vector<double>& samples, size_t workers = 1) {
  std::vector<Tally> parts(workers);
  for (size_t i = 0; i < samples.size(); ++i) parts[i % workers].Add(samples[i]);
  Tally whole;
  for (const Tally& part : parts) {
    wire::Tally saved;
    part.Save(saved);
    whole.Merge(saved);
  }
  return whole.Summarize();
}

TEST(Tally, GivesTheTextbookFigures) {
  EXPECT_EQ(Of({2, 4, 4, 4, 5, 5, 7, 9}), (Summary{8, 5, std::sqrt(32.0 / 7), 2, 9}));
  EXPECT_EQ(Of({-3}), (Summary{1, -3, 0, -3, -3}));
  EXPECT_EQ(Of({0.1, 0.1, 0.1}), (Summary{3, 0.1, 0, 0.1, 0.1}));
}

TEST(Tally, LosesNothingToCancellationOrRange) {
  constexpr double kHuge = std::numeric_limits<double>::max();
  constexpr double kTiny = std::numeric_limits<double>::denorm_min();
  EXPECT_EQ(Of({1e300, 3, -1e300}, 2).mean, 1);
  EXPECT_EQ(Of({1e15 + 1, 1e15 + 2, 1e15 + 3}).stddev, 1);
  EXPECT_EQ(Of({-kHuge, -kHuge, -kHuge}).mean, -kHuge);
  EXPECT_EQ(Of({kTiny, 3 * kTiny}).mean, 2 * kTiny);
}

TEST(Tally, IgnoresOrderAndPlacement) {
  std::mt19937_64 random(1);
  std::vector<double> samples(2000);
  for (double& sample : samples) {
    sample = std::ldexp(static_cast<double>(static_cast<int64_t>(random())),
                        -static_cast<int>(random() % 200));
  }
  const Summary summary = Of(samples);
  for (size_t workers = 2; workers < 6; ++workers) {
    std::ranges::shuffle(samples, random);
    EXPECT_EQ(Of(samples, workers), summary);
  }
  EXPECT_EQ(std::signbit(Of({0.0, -0.0}).min), std::signbit(Of({-0.0, 0.0}).min));
}

}  // namespace
}  // namespace rubato::internal
