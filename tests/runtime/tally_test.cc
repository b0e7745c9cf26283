#include "runtime/records/tally.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <random>
#include <vector>

#include "runtime/records/report.pb.h"
#include "runtime/records/totals.h"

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

TEST(Tally, SavesOnlyTheWordsInUse) {
  Tally tally;
  for (const double sample : {0.0, -1.5, 0.1, 0.0, -1000.0}) tally.Add(sample);
  wire::Tally saved;
  tally.Save(saved);
  EXPECT_LE(saved.sum_size() + saved.sum_of_squares_size(), 6);
}

// Release 1.0 saved every word, and those of a lone sample too.
TEST(Tally, MergesOneThatHasEveryWord) {
  for (const int count : {1, 2}) {
    wire::Tally saved;
    saved.set_count(count);
    saved.set_min(-1);
    saved.set_max(-1);
    // 1 is 2^1074 units, and its square 2^2148.
    const auto times = static_cast<uint64_t>(count);
    for (int i = 0; i < 35; ++i) saved.add_sum(i < 16 ? 0 : i == 16 ? -times << 50 : ~uint64_t{0});
    for (int i = 0; i < 68; ++i) saved.add_sum_of_squares(i == 33 ? times << 36 : 0);
    Tally tally;
    tally.Add(5);
    tally.Merge(saved);
    EXPECT_EQ(tally.Summarize(), count == 1 ? Of({5, -1}) : Of({5, -1, -1}));
  }
}

TEST(PackedTallies, MergeByNameAndRefuseDamage) {
  wire::Report::Totals totals;
  std::string& packed = *totals.mutable_packed_results();
  for (const auto& [name, sample] : {std::pair("b", 1.0), {"a", 2.0}, {"b", 3.0}, {"", 4.0}}) {
    Tally tally;
    tally.Add(sample);
    PackedTallies::Pack(name, tally, packed);
  }
  PackedTallies tallies;
  tallies.Add(totals);
  std::vector<std::pair<std::string, Summary>> merged;
  for (const auto& [name, tally] : tallies) merged.emplace_back(name, tally.Summarize());
  EXPECT_EQ(merged, (decltype(merged){{"", Of({4})}, {"a", Of({2})}, {"b", Of({1, 3})}}));
  packed.pop_back();
  EXPECT_THROW(tallies.Add(totals), std::runtime_error);
}

}  // namespace
}  // namespace rubato::internal
