#ifndef RUBATO_RUNTIME_RECORDS_SERIES_H_
#define RUBATO_RUNTIME_RECORDS_SERIES_H_

#include <cstdint>
#include <span>
#include <vector>

#include "runtime/records/tally.h"

namespace rubato::internal {

// A tally for each of some equal periods of time, from tick 0. A period is the least power of two
// of ticks with which they reach all values, so it depends on no order.
class Series {
 public:
  static constexpr size_t kMostPeriods = 128;

  void AddSample(double value, uint64_t tick) {
    if (tick >> bits_ >= periods_.size()) [[unlikely]] {
      Reach(tick);
    }
    periods_[tick >> bits_].Add(value);
  }
  // For a level that had `value` for `length` ticks, which is above 0.
  void AddStretch(double value, uint64_t start, uint64_t length);
  // Takes a period of another series.
  void Merge(const wire::Tally& period, size_t index, int bits);

  // Of the ticks in a period.
  int bits() const { return bits_; }
  std::span<const Tally> periods() const { return periods_; }

 private:
  void Reach(uint64_t tick);
  void Coarsen(int bits);

  int bits_ = 0;
  std::vector<Tally> periods_;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_RECORDS_SERIES_H_
