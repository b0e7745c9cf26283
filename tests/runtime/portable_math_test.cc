#include "runtime/random/portable_math.h"

#include <gtest/gtest.h>

#include <bit>
#include <cmath>
#include <limits>
#include <random>

#include "runtime/base/hash.h"

namespace rubato {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

// The error against the C library's extended precision, in units of the last place.
double Ulps(double value, long double exact) {
  const double size = std::fabs(static_cast<double>(exact));
  return static_cast<double>(std::fabs(value - exact) / (std::nextafter(size, kInfinity) - size));
}

double Draw(std::mt19937_64& random, int least_exponent, int most_exponent) {
  const double fraction = 1 + static_cast<double>(random() >> 12) * 0x1p-52;
  return std::ldexp(
      fraction, least_exponent + static_cast<int>(random() % (most_exponent - least_exponent + 1)));
}

TEST(PortableMath, IsWithinFourUlps) {
  std::mt19937_64 random(1);
  for (int i = 0; i < 50'000; ++i) {
    const double sign = i % 4 < 2 ? 1 : -1;
    const double any = i % 2 == 0 ? Draw(random, -1070, 1023) : Draw(random, -3, 3);
    const double modest = sign * Draw(random, -20, 8);
    ASSERT_LE(Ulps(Log(any), logl(any)), 4) << any;
    ASSERT_LE(Ulps(Exp(modest), expl(modest)), 4) << modest;
    ASSERT_LE(Ulps(Sin(sign * any), sinl(sign * any)), 4) << any;
    ASSERT_LE(Ulps(Cos(sign * any), cosl(sign * any)), 4) << any;
    const double run = (i % 3 == 0 ? -1 : 1) * Draw(random, -3, 3);
    ASSERT_LE(Ulps(Atan2(modest, run), atan2l(modest, run)), 4) << modest << " " << run;
    const double base = Draw(random, -1, 0);
    ASSERT_NEAR(Pow(base, modest) / static_cast<double>(powl(base, modest)), 1, 1e-12);
  }
}

TEST(PortableMath, KnowsTheSpecialCases) {
  EXPECT_EQ(Log(1), 0);
  EXPECT_EQ(Log(0), -kInfinity);
  EXPECT_EQ(Log(kInfinity), kInfinity);
  EXPECT_TRUE(std::isnan(Log(-1)));
  EXPECT_EQ(Exp(0), 1);
  EXPECT_EQ(Exp(1000), kInfinity);
  EXPECT_EQ(Exp(-kInfinity), 0);
  EXPECT_TRUE(std::isnan(Sin(kInfinity)));
  EXPECT_EQ(Sin(M_PI), std::sin(M_PI));
  EXPECT_EQ(Atan2(0, -1), M_PI);
  EXPECT_EQ(Atan2(-1, 0), -M_PI / 2);
  EXPECT_EQ(Pow(3, 20), 3486784401);
  EXPECT_EQ(Pow(-2, -3), -0.125);
  EXPECT_LT(Pow(-1.5, 101), 0);
  EXPECT_EQ(Pow(0, 0.5), 0);
  EXPECT_TRUE(std::isnan(Pow(-2, 0.5)));
}

// Stored digests depend on every bit, on every machine and in every release.
TEST(PortableMath, NeverChangesABit) {
  std::mt19937_64 random(2);
  uint64_t hash = 0;
  for (int i = 0; i < 10'000; ++i) {
    const double x = Draw(random, -6, 6);
    for (const double y : {Log(x), Exp(x), Sin(x), Cos(x), Atan2(x, 1), Pow(x, 0.3)}) {
      hash = internal::Hash(hash, std::bit_cast<uint64_t>(y));
    }
  }
  EXPECT_EQ(hash, 5941573337387311672U);
}

}  // namespace
}  // namespace rubato
