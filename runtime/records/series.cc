#include "runtime/records/series.h"

#include <algorithm>
#include <utility>

namespace rubato::internal {

void Series::AddStretch(double value, uint64_t start, uint64_t length) {
  const uint64_t end = start + length;
  if ((end - 1) >> bits_ >= periods_.size()) Reach(end - 1);
  while (start < end) {
    const uint64_t next = std::min(end, ((start >> bits_) + 1) << bits_);
    periods_[start >> bits_].Add(value, next - start);
    start = next;
  }
}

void Series::Merge(const wire::Tally& period, size_t index, int bits) {
  Coarsen(bits);
  Reach(uint64_t{index} << bits);
  periods_[uint64_t{index} << bits >> bits_].Merge(period);
}

void Series::Reach(uint64_t tick) {
  int bits = bits_;
  while (tick >> bits >= kMostPeriods) ++bits;
  Coarsen(bits);
  periods_.resize(std::max<size_t>(periods_.size(), (tick >> bits_) + 1));
}

void Series::Coarsen(int bits) {
  if (bits <= bits_) return;
  const int more = bits - std::exchange(bits_, bits);
  std::vector<Tally> finer = std::exchange(periods_, {});
  for (size_t i = 0; i < finer.size(); ++i) {
    if (i >> more == periods_.size()) {
      periods_.push_back(std::move(finer[i]));
    } else if (finer[i].weight() != 0) {
      periods_.back().Merge(finer[i]);
    }
  }
}

}  // namespace rubato::internal
