#ifndef RUBATO_RUNTIME_RECORDS_TALLY_H_
#define RUBATO_RUNTIME_RECORDS_TALLY_H_

#include <array>
#include <cstdint>
#include <limits>

#include "runtime/records/run_result.h"

namespace rubato::wire {
class Tally;
}  // namespace rubato::wire

namespace rubato::internal {

// Sums samples and their squares with no rounding at all, in fixed point as wide as the range of a
// double. So their order cannot matter, and workers need not merge samples one by one.
class Tally {
 public:
  // `sample` is finite.
  void Add(double sample);

  void Save(wire::Tally& saved) const;
  void Merge(const wire::Tally& saved);

  Summary Summarize() const;

 private:
  // Word i weighs 2^(64 i). Each has 64 spare bits, so carries can wait until the end.
  std::array<__int128, 35> sum_{};             // In units of 2^-1074.
  std::array<__int128, 68> sum_of_squares_{};  // In units of 2^-2148.
  int64_t count_ = 0;
  double min_ = std::numeric_limits<double>::infinity();
  double max_ = -std::numeric_limits<double>::infinity();
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_RECORDS_TALLY_H_
