#include "runtime/records/tally.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <random>
#include <vector>

#include "runtime/records/report.pb.h"
#include "runtime/records/statistics.h"
#include "runtime/records/totals.h"

namespace rubato::internal {
namespace {

Summary SummaryOf(const Tally& tally) {
  return {static_cast<int64_t>(tally.weight()), tally.Mean(), tally.Deviation(true), tally.min(),
          tally.max()};
}

Summary Of(const std::vector<double>& samples, size_t workers = 1) {
  std::vector<Tally> parts(workers);
  for (size_t i = 0; i < samples.size(); ++i) parts[i % workers].Add(samples[i]);
  Tally whole;
  for (const Tally& part : parts) whole.Merge(part);
  return SummaryOf(whole);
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
    EXPECT_EQ(SummaryOf(tally), count == 1 ? Of({5, -1}) : Of({5, -1, -1}));
  }
}

TEST(Tally, WeighsAsIfAValueCameThatOften) {
  Tally tally;
  tally.Add(0, 1);
  tally.Add(0.1, 3);
  tally.Add(-7e9, 2);
  EXPECT_EQ(SummaryOf(tally), Of({0, 0.1, 0.1, 0.1, -7e9, -7e9}));

  Tally heavy;  // Its weight takes more than 64 bits.
  for (int i = 0; i < 40; ++i) heavy.Add(i % 4 == 0 ? 5 : 1, uint64_t{1} << 62);
  EXPECT_EQ(heavy.Mean(), 2);
  EXPECT_DOUBLE_EQ(heavy.Deviation(false), std::sqrt(3));
}

const Accumulator::Clock kClock{TimeScale(1), {}, Ticks{1'000'000}};

Accumulator::Figures FiguresOf(const std::vector<Accumulator::Reading>& readings, size_t workers,
                               bool is_level) {
  std::vector<Accumulator> parts(workers);
  for (size_t i = 0; i < readings.size(); ++i)
    parts[i * workers / readings.size()].Add(readings[i]);
  Accumulator whole;
  for (const Accumulator& part : parts) {
    wire::Tally saved;
    part.Save(saved);
    whole.Merge(saved);
  }
  return whole.Summarize(kClock, is_level);
}

// Against sorting, and against a loop over each period.
TEST(Accumulator, GivesQuantilesAndSeriesInAnyOrderAndPlacement) {
  std::mt19937_64 random(1);
  for (int round = 0; round < 40; ++round) {
    const bool is_level = round % 2 == 1;
    std::vector<Accumulator::Reading> readings(1 + random() % (round < 20 ? 30 : 3000));
    std::vector<double> sorted;
    for (auto& [value, start, length] : readings) {
      value = std::ldexp(static_cast<double>(random() % 2001) - 500,
                         static_cast<int>(random() % 40) - 20);
      start = static_cast<int64_t>(random() % 100'000 >> random() % 16);
      length = is_level ? static_cast<int64_t>(1 + random() % 50) : 0;
      sorted.insert(sorted.end(), std::max<int64_t>(length, 1), value);
    }
    const auto [summary, detail] = FiguresOf(readings, 1, is_level);
    std::ranges::sort(sorted);
    for (const size_t thousandths : {1, 500, 900, 990, 999, 1000}) {
      const double exact = sorted[(sorted.size() * thousandths + 999) / 1000 - 1];
      EXPECT_NEAR(detail->Quantile(thousandths / 1000.0), exact, std::abs(exact) / 128);
    }
    EXPECT_LE(detail->series.size(), 128);
    for (const auto& point : detail->series) {
      double weight = 0;
      double sum = 0;
      for (const auto& [value, start, length] : readings) {
        const double overlap =
            std::min<double>(start + std::max<int64_t>(length, 1), point.time + detail->period) -
            std::max<double>(start, point.time);
        weight += std::max(overlap, 0.0);
        sum += std::max(overlap, 0.0) * value;
      }
      EXPECT_EQ(point.weight, weight);
      EXPECT_NEAR(point.mean, sum / weight, 1e-3);
    }
    for (const size_t workers : {2, 7}) {
      if (workers == 2) std::ranges::sort(readings, {}, &Accumulator::Reading::start);
      if (workers == 7) std::ranges::shuffle(readings, random);
      const auto again = FiguresOf(readings, workers, is_level);
      EXPECT_EQ(again.summary, summary);
      EXPECT_TRUE(again.detail == detail);
    }
  }
}

TEST(Accumulator, KeepsSmallWholeNumbersAndStaysSmall) {
  Accumulator accumulator;
  for (int64_t i = 0; i < 1'000'000; ++i) accumulator.Add({static_cast<double>(i % 100), i * i, 0});
  wire::Tally saved;
  accumulator.Save(saved);
  EXPECT_LT(saved.ByteSizeLong(), 16'000);
  const RunResult::Detail detail = *accumulator.Summarize(kClock, false).detail;
  EXPECT_EQ(detail.Quantile(0.07), 6);
  EXPECT_EQ(detail.Quantile(0.99), 98);
  const Bars bars = BarsOf(detail);
  EXPECT_EQ(bars.width, 4);
  EXPECT_EQ(bars.weights, std::vector<double>(25, 40'000));
}

TEST(Accumulator, ClosesAnOpenLevelAtTheLastEvent) {
  constexpr int64_t kOpen = Accumulator::Reading::kOpen;
  EXPECT_EQ(FiguresOf({{1, 0, 250'000}, {5, 250'000, kOpen}, {9, 1'000'000, kOpen}}, 2, true)
                .summary.mean,
            4);
}

TEST(PackedTallies, MergeByNameAndRefuseDamage) {
  wire::Report::Totals totals;
  std::string& packed = *totals.mutable_packed_results();
  for (const auto& [name, sample] : {std::pair("b", 1.0), {"a", 2.0}, {"b", 3.0}, {"", 4.0}}) {
    Accumulator tally;
    tally.Add({sample, 0, 0});
    PackedTallies::Pack(name, tally, packed);
  }
  PackedTallies tallies;
  tallies.Add(totals);
  std::vector<std::pair<std::string, Summary>> merged;
  for (const auto& [name, tally] : tallies)
    merged.emplace_back(name, tally.Summarize(kClock, false).summary);
  EXPECT_EQ(merged, (decltype(merged){{"", Of({4})}, {"a", Of({2})}, {"b", Of({1, 3})}}));
  packed.pop_back();
  EXPECT_THROW(tallies.Add(totals), std::runtime_error);
}

}  // namespace
}  // namespace rubato::internal
