#include "runtime/records/tally.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include "runtime/records/report.pb.h"

namespace rubato::internal {
namespace {

using Wide = unsigned __int128;
using Words = std::vector<uint64_t>;  // A long number, least significant word first.

constexpr int kLeastExponent = -1074;

void AddShifted(std::span<__int128> sum, uint64_t value, size_t shift, int sign) {
  const Wide shifted = Wide{value} << shift % 64;
  sum[shift / 64] += sign * static_cast<__int128>(static_cast<uint64_t>(shifted));
  sum[shift / 64 + 1] += sign * static_cast<__int128>(shifted >> 64);
}

// The sum times `sign`, in two's complement.
Words Carried(std::span<const __int128> sum, int sign = 1) {
  Words words;
  __int128 carry = 0;
  for (const __int128 word : sum) {
    carry += sign * word;
    words.push_back(static_cast<uint64_t>(carry));
    carry >>= 64;
  }
  return words;
}

// Adds sign * a * b to `sum`.
void AddProduct(std::span<__int128> sum, const Words& a, const Words& b, int sign) {
  for (size_t i = 0; i < a.size(); ++i) {
    for (size_t j = 0; j < b.size(); ++j) {
      const Wide product = Wide{a[i]} * b[j];
      sum[i + j] += sign * static_cast<__int128>(static_cast<uint64_t>(product));
      sum[i + j + 1] += sign * static_cast<__int128>(product >> 64);
    }
  }
}

// Keeps two words of the fraction, so the result is 2^128 times the quotient.
Words Divided(Words words, uint64_t divisor) {
  words.insert(words.begin(), 2, 0);
  Wide rest = 0;
  for (size_t i = words.size(); i-- > 0;) {
    rest = rest << 64 | words[i];
    words[i] = static_cast<uint64_t>(rest / divisor);
    rest %= divisor;
  }
  return words;
}

// The number as leading * 2^exponent, with an even exponent.
std::pair<double, int> Leading(const Words& words) {
  size_t top = words.size() - 1;
  while (top > 1 && words[top] == 0) --top;
  return {static_cast<double>(Wide{words[top]} << 64 | words[top - 1]),
          static_cast<int>(64 * (top - 1))};
}

}  // namespace

void Tally::Add(double sample) {
  sample += 0.0;  // Turns -0 into 0, or the least of the two would depend on their order.
  ++count_;
  min_ = std::min(min_, sample);
  max_ = std::max(max_, sample);
  const auto bits = std::bit_cast<uint64_t>(sample);
  const uint64_t exponent = bits >> 52 & 0x7ff;
  const uint64_t implied = exponent != 0 ? 1 : 0;
  const uint64_t mantissa = bits << 12 >> 12 | implied << 52;
  const size_t shift = exponent - implied;
  AddShifted(sum_, mantissa, shift, sample < 0 ? -1 : 1);
  const Wide square = Wide{mantissa} * mantissa;
  AddShifted(sum_of_squares_, static_cast<uint64_t>(square), 2 * shift, 1);
  AddShifted(sum_of_squares_, static_cast<uint64_t>(square >> 64), 2 * shift + 64, 1);
}

void Tally::Save(wire::Tally& saved) const {
  saved.set_count(count_);
  saved.set_min(min_);
  saved.set_max(max_);
  for (const uint64_t word : Carried(sum_)) saved.add_sum(word);
  for (const uint64_t word : Carried(sum_of_squares_)) saved.add_sum_of_squares(word);
}

void Tally::Merge(const wire::Tally& saved) {
  count_ += saved.count();
  min_ = std::min(min_, saved.min());
  max_ = std::max(max_, saved.max());
  // A sign needs no care: Carried drops whatever passes the top word.
  const auto add = [](std::span<__int128> sum, const auto& words) {
    for (int i = 0; i < words.size() && std::cmp_less(i, sum.size()); ++i) sum[i] += words[i];
  };
  add(sum_, saved.sum());
  add(sum_of_squares_, saved.sum_of_squares());
}

Summary Tally::Summarize() const {
  if (count_ == 0) return {};
  Summary summary{.count = count_, .min = min_, .max = max_};
  const auto count = static_cast<uint64_t>(count_);
  const int sign = Carried(sum_).back() >> 63 != 0 ? -1 : 1;
  const Words sum = Carried(sum_, sign);
  const auto [mean, mean_exponent] = Leading(Divided(sum, count));
  summary.mean = sign * std::ldexp(mean, mean_exponent - 128 + kLeastExponent);
  if (count == 1) return summary;

  // The variance is (n * sum_of_squares - sum^2) / n / (n - 1).
  std::vector<__int128> spread(2 * sum.size());
  AddProduct(spread, Carried(sum_of_squares_), {count}, 1);
  AddProduct(spread, sum, sum, -1);
  const auto [variance, exponent] = Leading(Divided(Divided(Carried(spread), count), count - 1));
  summary.stddev = std::ldexp(std::sqrt(variance), exponent / 2 - 128 + kLeastExponent);
  return summary;
}

}  // namespace rubato::internal
