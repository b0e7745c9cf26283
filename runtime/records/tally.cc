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
constexpr size_t kWordOfOne = 15;
// Enough for the largest double with the largest weight, and a sign.
constexpr size_t kSumWords = 35;

void AddShifted(__int128* sum, uint64_t value, size_t shift, int sign) {
  const Wide shifted = Wide{value} << shift % 64;
  sum[shift / 64] += sign * static_cast<__int128>(static_cast<uint64_t>(shifted));
  sum[shift / 64 + 1] += sign * static_cast<__int128>(shifted >> 64);
}

void AddWide(__int128* sum, Wide value, size_t shift, int sign) {
  AddShifted(sum, static_cast<uint64_t>(value), shift, sign);
  AddShifted(sum, static_cast<uint64_t>(value >> 64), shift + 64, sign);
}

// `size` words in two's complement: `sum` times `sign`, placed at word `first`.
Words Carried(std::span<const __int128> sum, size_t first, size_t size, int sign = 1) {
  Words words(size);
  __int128 carry = 0;
  for (size_t i = first; i < size; ++i) {
    if (i - first < sum.size()) carry += sign * sum[i - first];
    words[i] = static_cast<uint64_t>(carry);
    carry >>= 64;
  }
  return words;
}

// Some words of a long number in two's complement. Those below are 0, and those above repeat the
// sign.
struct Excerpt {
  // The fewest words of `all` that say the same, where `all` starts at word `start`. Words from
  // `limit` up are ignored.
  Excerpt(std::span<const uint64_t> all, size_t start, size_t limit)
      : first(start), words(all.first(std::min(all.size(), limit - std::min(start, limit)))) {
    const auto sign_of = [](uint64_t word) { return word >> 63 != 0 ? ~uint64_t{0} : 0; };
    while (words.size() > 1 && words.back() == sign_of(words[words.size() - 2])) {
      words = words.first(words.size() - 1);
    }
    for (; !words.empty() && words.front() == 0; ++first) words = words.subspan(1);
  }

  size_t end() const { return first + words.size(); }
  // `sum` starts at word `start`, and holds all of these words.
  void AddTo(__int128* sum, size_t start) const {
    for (size_t i = 0; i < words.size(); ++i) {
      const bool is_top = i + 1 == words.size();
      sum[first - start + i] += is_top ? __int128{static_cast<int64_t>(words[i])} : words[i];
    }
  }

  size_t first;
  std::span<const uint64_t> words;
};

// Adds sign * a * b to `sum`.
void AddProduct(std::span<__int128> sum, const Words& a, const Words& b, int sign) {
  for (size_t i = 0; i < a.size(); ++i) {
    for (size_t j = 0; a[i] != 0 && j < b.size(); ++j) {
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
    if (rest == 0) continue;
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

int SignOf(std::span<const __int128> sum, size_t first) {
  return Carried(sum, first, kSumWords).back() >> 63 != 0 ? -1 : 1;
}

// The leading 64 bits of a weight, and how many others it has.
std::pair<uint64_t, int> Shortened(Weight weight) {
  const int dropped = std::bit_width(static_cast<uint64_t>(weight >> 64));
  return {std::max<uint64_t>(1, weight >> dropped), dropped};
}

}  // namespace

inline std::pair<uint64_t, size_t> Tally::Admit(double value, size_t words) {
  value += 0.0;  // Turns -0 into 0, or the least of the two would depend on their order.
  min_ = std::min(min_, value);
  max_ = std::max(max_, value);
  const auto bits = std::bit_cast<uint64_t>(value);
  const uint64_t exponent = bits >> 52 & 0x7ff;
  const uint64_t implied = exponent != 0 ? 1 : 0;
  const uint64_t mantissa = bits << 12 >> 12 | implied << 52;
  // It wraps around if the value lies below the first word that is kept. A zero adds nothing
  // wherever it goes, and must not widen the sums down to word 0.
  const size_t shift = mantissa == 0 ? 0 : exponent - implied - size_t{64} * first_;
  if (shift / 64 + words <= width_) [[likely]] {
    return {mantissa, shift};
  }
  const size_t word = mantissa != 0 ? (exponent - implied) / 64 : width_ != 0 ? first_ : kWordOfOne;
  Widen(word, word + words);
  return {mantissa, mantissa == 0 ? 0 : exponent - implied - size_t{64} * first_};
}

void Tally::Widen(size_t first, size_t end) {
  if (width_ == 0) first_ = first;
  first = std::min<size_t>(first, first_);
  const size_t width = std::max<size_t>(end, first_ + width_) - first;
  if (width == width_) return;
  std::vector<__int128> words(3 * width);
  std::ranges::copy(sum(), words.data() + (first_ - first));
  std::ranges::copy(squares(), words.data() + width + 2 * (first_ - first));
  words_ = std::move(words);
  first_ = first;
  width_ = width;
}

void Tally::Add(double value) {
  const auto [mantissa, shift] = Admit(value, 2);
  ++weight_;
  AddShifted(words_.data(), mantissa, shift, value < 0 ? -1 : 1);
  AddWide(words_.data() + width_, Wide{mantissa} * mantissa, 2 * shift, 1);
}

void Tally::Add(double value, uint64_t weight) {
  const auto [mantissa, shift] = Admit(value, 3);
  weight_ += weight;
  AddWide(words_.data(), Wide{mantissa} * weight, shift, value < 0 ? -1 : 1);
  const Wide square = Wide{mantissa} * mantissa;
  AddWide(words_.data() + width_, Wide{static_cast<uint64_t>(square)} * weight, 2 * shift, 1);
  AddWide(words_.data() + width_, (square >> 64) * weight, 2 * shift + 64, 1);
}

void Tally::Merge(const Tally& other) {
  wire::Tally saved;
  other.Save(saved);
  Merge(saved);
}

void Tally::Save(wire::Tally& saved) const {
  saved.set_count(static_cast<uint64_t>(weight_));
  saved.set_count_high(static_cast<uint64_t>(weight_ >> 64));
  saved.set_min(min_);
  saved.set_max(max_);
  if (weight_ < 2) return;
  // Each takes one more word, for the last carry.
  const Words all_of_sum = Carried(sum(), 0, sum().size() + 1);
  const Excerpt of_sum(all_of_sum, first_, kSumWords);
  saved.set_first_of_sum(of_sum.first);
  saved.mutable_sum()->Assign(of_sum.words.begin(), of_sum.words.end());
  const Words all_of_squares = Carried(squares(), 0, squares().size() + 1);
  const Excerpt of_squares(all_of_squares, size_t{2} * first_, 2 * kSumWords);
  saved.set_first_of_squares(of_squares.first);
  saved.mutable_sum_of_squares()->Assign(of_squares.words.begin(), of_squares.words.end());
}

void Tally::Merge(const wire::Tally& saved) {
  const Weight weight = Weight{saved.count_high()} << 64 | saved.count();
  if (weight == 0 || !std::isfinite(saved.min()) || !std::isfinite(saved.max())) return;
  if (weight == 1) return Add(saved.min());
  weight_ += weight;
  min_ = std::min(min_, saved.min());
  max_ = std::max(max_, saved.max());
  const auto all = [](const auto& field) { return std::span(field.data(), field.size()); };
  const Excerpt of_sum(all(saved.sum()), saved.first_of_sum(), kSumWords);
  if (!of_sum.words.empty()) Widen(of_sum.first, of_sum.end());
  const Excerpt of_squares(all(saved.sum_of_squares()), saved.first_of_squares(), 2 * kSumWords);
  if (!of_squares.words.empty()) Widen(of_squares.first / 2, (of_squares.end() + 1) / 2);
  of_sum.AddTo(words_.data(), first_);
  of_squares.AddTo(words_.data() + width_, size_t{2} * first_);
}

double Tally::Mean() const {
  if (min_ == max_) return min_;
  const int sign = SignOf(sum(), first_);
  const auto [divisor, dropped] = Shortened(weight_);
  const auto [mean, exponent] = Leading(Divided(Carried(sum(), first_, kSumWords, sign), divisor));
  return sign * std::ldexp(mean, exponent - dropped - 128 + kLeastExponent);
}

// The variance is (n * sum_of_squares - sum^2) / n / (n - 1), or else divided by n twice.
double Tally::Deviation(bool of_sample) const {
  if (min_ == max_) return 0;
  const Words magnitude = Carried(sum(), first_, kSumWords, SignOf(sum(), first_));
  std::vector<__int128> spread(2 * kSumWords + 2);
  AddProduct(spread, Carried(squares(), size_t{2} * first_, 2 * kSumWords),
             {static_cast<uint64_t>(weight_), static_cast<uint64_t>(weight_ >> 64)}, 1);
  AddProduct(spread, magnitude, magnitude, -1);
  const auto [divisor, dropped] = Shortened(weight_);
  const uint64_t second = std::max<uint64_t>(1, divisor - (of_sample ? 1 : 0));
  const auto [variance, exponent] =
      Leading(Divided(Divided(Carried(spread, 0, spread.size()), divisor), second));
  return std::ldexp(std::sqrt(variance), exponent / 2 - dropped - 128 + kLeastExponent);
}

}  // namespace rubato::internal
