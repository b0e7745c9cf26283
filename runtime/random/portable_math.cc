#include "runtime/random/portable_math.h"

#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <numbers>

namespace rubato {
namespace {

using Wide = unsigned __int128;

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kNan = std::numeric_limits<double>::quiet_NaN();
constexpr double kPi = std::numbers::pi;
constexpr int kMantissaBits = 52;

// ln 2 in two parts. The first has 32 bits, so its product with an exponent is exact.
constexpr double kLn2High = 0x1.62e42feep-1;
constexpr double kLn2Low = 0x1.a39ef35793c76p-33;

// The binary expansion of 2/pi, after a word of the zeros before its point.
constexpr std::array<uint64_t, 20> kTwoOverPi = {0,
                                                 0xa2f9836e4e441529,
                                                 0xfc2757d1f534ddc0,
                                                 0xdb6295993c439041,
                                                 0xfe5163abdebbc561,
                                                 0xb7246e3a424dd2e0,
                                                 0x06492eea09d1921c,
                                                 0xfe1deb1cb129a73e,
                                                 0xe88235f52ebb4484,
                                                 0xe99c7026b45f7e41,
                                                 0x3991d639835339f4,
                                                 0x9c845f8bbdf9283b,
                                                 0x1ff897ffde05980f,
                                                 0xef2f118b5a0a6d1f,
                                                 0x6d367ecf27cb09b7,
                                                 0x4f463f669e5fea2d,
                                                 0x7527bac7ebe5f17b,
                                                 0x3d0739f78a5292ea,
                                                 0x6bfb5fb11f8d5d08,
                                                 0x56033046fc7b6bab};

// The coefficients sign^k / (first + stride * k)!.
template <size_t N>
constexpr std::array<double, N> FactorialSeries(int first, int stride, double sign) {
  std::array<double, N> series{};
  double denominator = 1;
  int n = 0;
  for (size_t k = 0; k < N; ++k, denominator *= sign) {
    while (n < first + stride * static_cast<int>(k)) denominator *= ++n;
    series[k] = 1 / denominator;
  }
  return series;
}

template <size_t N>
double Polynomial(const std::array<double, N>& coefficients, double x) {
  double sum = 0;
  for (size_t k = N; k-- > 0;) sum = sum * x + coefficients[k];
  return sum;
}

// sin(x + quarter_turns * pi/2), for x >= 0.
double Sine(double x, uint64_t quarter_turns) {
  if (!std::isfinite(x)) return kNan;
  if (x > kPi / 4) {
    // Payne and Hanek's reduction: x * 2/pi modulo 4, in fixed point. Bits of 2/pi before the
    // window add only whole turns.
    int exponent = 0;
    const auto mantissa =
        static_cast<uint64_t>(std::ldexp(std::frexp(x, &exponent), kMantissaBits + 1));
    const auto window = [first = exponent - (kMantissaBits + 1) + 62](int word) {
      const size_t at = first / 64 + word;
      const Wide pair = Wide{kTwoOverPi[at]} << 64 | kTwoOverPi[at + 1];
      return Wide{static_cast<uint64_t>(pair << first % 64 >> 64)};
    };
    const Wide turns =
        (mantissa * window(0) << 64) + mantissa * window(1) + (mantissa * window(2) >> 64);
    quarter_turns += static_cast<uint64_t>((turns + (Wide{1} << 125)) >> 126);
    x = static_cast<double>(static_cast<__int128>(turns << 2)) * 0x1p-128 * (kPi / 2);
  }
  constexpr auto kSine = FactorialSeries<8>(3, 2, -1);
  constexpr auto kCosine = FactorialSeries<9>(2, 2, -1);
  const double z = x * x;
  const double value =
      quarter_turns % 2 == 0 ? x - x * z * Polynomial(kSine, z) : 1 - z * Polynomial(kCosine, z);
  return quarter_turns % 4 < 2 ? value : -value;
}

// For x in [0, 1].
double Atan(double x) {
  const bool shifted = x > 0.5;
  if (shifted) x = (x - 1) / (x + 1);
  const double z = x * x;
  double sum = 0;
  for (int k = 55; k > 1; k -= 2) sum = 1.0 / k - z * sum;
  const double angle = x - x * z * sum;
  return shifted ? kPi / 4 + angle : angle;
}

}  // namespace

double Log(double x) {
  int64_t exponent = 0;
  if (!(x >= std::numeric_limits<double>::min() && x < kInfinity)) [[unlikely]] {
    if (x == 0) return -kInfinity;
    if (x == kInfinity) return x;
    if (!(x > 0)) return kNan;
    x *= 0x1p54;
    exponent = -54;
  }
  // x = 2^shift * (1 + f), with 1 + f in [sqrt(1/2), sqrt(2)).
  const auto bits = std::bit_cast<int64_t>(x);
  const int64_t shift = (bits - std::bit_cast<int64_t>(std::numbers::sqrt2 / 2)) >> kMantissaBits;
  const double f = std::bit_cast<double>(bits - (shift << kMantissaBits)) - 1;
  // ln(1 + f) = 2 atanh(s) = f - s * (f - tail). The tail's terms are paired to shorten the chain
  // of dependent operations.
  const double s = f / (2 + f);
  const double z = s * s;
  const double z2 = z * z;
  const double z4 = z2 * z2;
  const auto pair = [z](double n) { return 2 / n + z * (2 / (n + 2)); };
  const double tail =
      z * (pair(3) + z2 * pair(7) + z4 * (pair(11) + z2 * pair(15) + z4 * pair(19)));
  const auto k = static_cast<double>(exponent + shift);
  return (k * kLn2High + f) - (s * (f - tail) - k * kLn2Low);
}

double Exp(double x) {
  if (std::isnan(x)) return kNan;
  if (x > 710) return kInfinity;
  if (x < -746) return 0;
  constexpr auto kSeries = FactorialSeries<13>(2, 1, 1);
  const double k = std::floor(x * std::numbers::log2e + 0.5);
  const double r = (x - k * kLn2High) - k * kLn2Low;
  return std::ldexp(1 + (r + r * r * Polynomial(kSeries, r)), static_cast<int>(k));
}

double Sin(double x) { return Sine(std::fabs(x), std::signbit(x) ? 2 : 0); }

double Cos(double x) { return Sine(std::fabs(x), 1); }

double Atan2(double y, double x) {
  if (std::isnan(x) || std::isnan(y)) return kNan;
  const double rise = std::fabs(y);
  const double run = std::fabs(x);
  double angle = rise == 0     ? 0
                 : rise == run ? kPi / 4
                 : rise < run  ? Atan(rise / run)
                               : kPi / 2 - Atan(run / rise);
  if (std::signbit(x)) angle = kPi - angle;
  return std::copysign(angle, y);
}

double Pow(double base, double exponent) {
  if (base == 1 || exponent == 0) return 1;
  const bool whole = exponent == std::floor(exponent);
  if (whole && std::fabs(exponent) <= 64) {
    double power = 1;
    double square = exponent < 0 ? 1 / base : base;
    for (auto n = static_cast<unsigned>(std::fabs(exponent)); n != 0; n /= 2, square *= square) {
      if (n % 2 != 0) power *= square;
    }
    return power;
  }
  if (base < 0 && !whole) return kNan;
  const double size = Exp(exponent * Log(std::fabs(base)));
  return base < 0 && std::fabs(std::fmod(exponent, 2)) == 1 ? -size : size;
}

}  // namespace rubato
