#ifndef RUBATO_RUNTIME_RECORDS_TALLY_H_
#define RUBATO_RUNTIME_RECORDS_TALLY_H_

#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <utility>
#include <vector>

namespace rubato::wire {
class Tally;
}  // namespace rubato::wire

namespace rubato::internal {

// How much a value counts: 1 for a sample, and for a level, the ticks that it lasted.
using Weight = unsigned __int128;

// Sums values and their squares with no rounding at all, in fixed point as wide as the range of a
// double. So their order cannot matter, and workers need not merge samples one by one.
//
// Word i of a sum weighs 2^(64 i), in units of 2^-1074 for the samples and 2^-2148 for their
// squares. Only the words that the samples reach are kept, which is a few of the hundred.
class Tally {
 public:
  // Each value is finite. The first is quicker, and gives it a weight of 1.
  void Add(double value);
  void Add(double value, uint64_t weight);
  void Merge(const Tally& other);

  void Save(wire::Tally& saved) const;
  void Merge(const wire::Tally& saved);

  Weight weight() const { return weight_; }
  double min() const { return min_; }
  double max() const { return max_; }
  // These need some weight. That of a sample divides by the weight less 1.
  double Mean() const;
  double Deviation(bool of_sample) const;

 private:
  // Takes in the value's range, and makes room for `words` words of the sum from its least bit on.
  // Returns its mantissa, and the place of that in the words which are kept.
  std::pair<uint64_t, size_t> Admit(double value, size_t words);
  // Makes the sums hold the words of a sample sum from `first` up to `end`.
  void Widen(size_t first, size_t end);

  std::span<const __int128> sum() const { return {words_.data(), width_}; }
  std::span<const __int128> squares() const { return std::span(words_).subspan(width_); }

  // `width_` words of the sum, from word `first_`, and then twice as many of the sum of squares,
  // from word 2 * `first_`. Each has 64 spare bits, so carries can wait until the end.
  std::vector<__int128> words_;
  uint32_t first_ = 0;
  uint32_t width_ = 0;
  Weight weight_ = 0;
  double min_ = std::numeric_limits<double>::infinity();
  double max_ = -std::numeric_limits<double>::infinity();
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_RECORDS_TALLY_H_
