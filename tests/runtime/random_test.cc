#include "runtime/random/random.h"

#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <functional>
#include <map>

#include "runtime/base/errors.h"

namespace rubato {
namespace {

// Checks the first two moments against their closed forms.
void ExpectMoments(const std::function<double(Random&)>& draw, double mean, double variance) {
  constexpr int kDraws = 100'000;
  Random random(11);
  double sum = 0;
  double squares = 0;
  for (int i = 0; i < kDraws; ++i) {
    const double deviation = draw(random) - mean;
    sum += deviation;
    squares += deviation * deviation;
  }
  EXPECT_NEAR(sum / kDraws, 0, 4 * std::sqrt(variance / kDraws)) << "of mean " << mean;
  EXPECT_NEAR(squares / kDraws / variance, 1, 0.05) << "of mean " << mean;
}

TEST(Random, ContinuousDistributionsHaveTheirMoments) {
  ExpectMoments([](Random& r) { return r.Uniform(2, 8); }, 5, 3);
  ExpectMoments([](Random& r) { return r.Exponential(3); }, 3, 9);
  ExpectMoments([](Random& r) { return r.Normal(-1, 2); }, -1, 4);
  ExpectMoments([](Random& r) { return r.LogNormal(0, 0.5); }, std::exp(0.125),
                std::expm1(0.25) * std::exp(0.25));
  ExpectMoments([](Random& r) { return r.Gamma(4, 3); }, 12, 36);
  ExpectMoments([](Random& r) { return r.Gamma(0.5, 2); }, 1, 2);
  ExpectMoments([](Random& r) { return r.Weibull(2, 1); }, std::tgamma(1.5), 1 - M_PI / 4);
  ExpectMoments([](Random& r) { return r.Pareto(10, 9); }, 10, 1.25);
  ExpectMoments([](Random& r) { return r.Triangular(0, 3, 9); }, 4, 3.5);
}

TEST(Random, ExponentialFitsItsDensityIntoTheTail) {
  constexpr int kDraws = 2'000'000;
  constexpr size_t kBins = 200;
  constexpr double kWidth = 0.05;
  Random random(5);
  std::array<int, kBins + 1> counts{};
  for (int i = 0; i < kDraws; ++i)
    ++counts[std::min<size_t>(random.Exponential(1) / kWidth, kBins)];
  double chi_square = 0;
  for (size_t i = 0; i <= kBins; ++i) {
    const double start = kWidth * static_cast<double>(i);
    const double expected = kDraws * std::exp(-start) * (i == kBins ? 1 : -std::expm1(-kWidth));
    chi_square += std::pow(counts[i] - expected, 2) / expected;
  }
  EXPECT_NEAR(chi_square, kBins, 3 * std::sqrt(2 * kBins));
}

TEST(Random, DiscreteDistributionsHaveTheirMoments) {
  ExpectMoments([](Random& r) { return r.Below(7); }, 3, 4);
  ExpectMoments([](Random& r) { return r.Between(-5, 1); }, -2, 4);
  ExpectMoments([](Random& r) { return r.Bernoulli(0.2); }, 0.2, 0.16);
  ExpectMoments([](Random& r) { return r.Geometric(0.25); }, 3, 12);
  ExpectMoments([](Random& r) { return r.Binomial(10, 0.3); }, 3, 2.1);
  ExpectMoments([](Random& r) { return r.Binomial(1000, 0.1); }, 100, 90);
  ExpectMoments([](Random& r) { return r.Poisson(2.5); }, 2.5, 2.5);
  ExpectMoments([](Random& r) { return r.Poisson(40); }, 40, 40);
  ExpectMoments([](Random& r) { return r.Poisson(1e6); }, 1e6, 1e6);
  ExpectMoments([](Random& r) { return r.Weighted(std::array{1.0, 0.0, 3.0, 0.0}); }, 1.5, 0.75);
}

TEST(Random, DependsOnTheSeedAndOnReseeding) {
  Random reseeded(1);
  reseeded.Reseed(5);
  EXPECT_EQ(Random(1).Bits(), Random(1).Bits());
  EXPECT_NE(Random(1).Bits(), Random(2).Bits());
  EXPECT_NE(Random(1).Bits(), reseeded.Bits());
}

TEST(Random, RefusesImpossibleArguments) {
  Random random(1);
  EXPECT_THROW(random.Below(0), ModelError);
  EXPECT_THROW(random.Exponential(-1), ModelError);
  EXPECT_THROW(random.Gamma(std::nan(""), 1), ModelError);
  EXPECT_THROW(random.Weighted({}), ModelError);
}

TEST(Random, ShufflesToEachOrderAlike) {
  Random random(1);
  std::map<std::string, int> counts;
  for (int i = 0; i < 60'000; ++i) {
    std::string letters = "abc";
    random.Shuffle(letters);
    ++counts[letters];
  }
  EXPECT_EQ(counts.size(), 6);
  for (const auto& [order, count] : counts) EXPECT_NEAR(count, 10'000, 400) << order;
}

}  // namespace
}  // namespace rubato
