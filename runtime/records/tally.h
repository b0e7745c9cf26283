#ifndef RUBATO_RUNTIME_RECORDS_TALLY_H_
#define RUBATO_RUNTIME_RECORDS_TALLY_H_

#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "runtime/records/run_result.h"

namespace rubato::wire {
class Tally;
}  // namespace rubato::wire

namespace rubato::internal {

// Sums samples and their squares with no rounding at all, in fixed point as wide as the range of a
// double. So their order cannot matter, and workers need not merge samples one by one.
//
// Word i of a sum weighs 2^(64 i), in units of 2^-1074 for the samples and 2^-2148 for their
// squares. Only the words that the samples reach are kept, which is a few of the hundred.
class Tally {
 public:
  // `sample` is finite.
  void Add(double sample);

  void Save(wire::Tally& saved) const;
  void Merge(const wire::Tally& saved);

  Summary Summarize() const;

 private:
  // Adds `sample` to both sums, and to nothing else.
  void Accumulate(double sample);
  // Makes the sums hold the words of a sample sum from `first` up to `end`.
  void Widen(size_t first, size_t end);

  std::span<const __int128> sum() const { return {words_.data(), width_}; }
  std::span<const __int128> squares() const { return std::span(words_).subspan(width_); }

  // `width_` words of the sum, from word `first_`, and then twice as many of the sum of squares,
  // from word 2 * `first_`. Each has 64 spare bits, so carries can wait until the end. A lone
  // sample is not in them, since `min_` is that sample.
  std::vector<__int128> words_;
  uint32_t first_ = 0;
  uint32_t width_ = 0;
  int64_t count_ = 0;
  double min_ = std::numeric_limits<double>::infinity();
  double max_ = -std::numeric_limits<double>::infinity();
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_RECORDS_TALLY_H_
