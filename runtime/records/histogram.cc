#include "runtime/records/histogram.h"

#include <algorithm>
#include <cmath>

namespace rubato::internal {

double Histogram::ValueOf(int32_t bucket) {
  const uint64_t index = std::abs(bucket);
  return std::copysign(std::bit_cast<double>(index << kDroppedBits), bucket);
}

void Histogram::Side::Reach(uint32_t index) {
  constexpr uint32_t kStep = 128;
  const uint32_t start = index / kStep * kStep;
  if (weights.empty()) first = start;
  std::vector<Weight> wider(std::max<size_t>(start + kStep, first + weights.size()) -
                            std::min(start, first));
  std::ranges::copy(weights, wider.begin() + (first - std::min(start, first)));
  weights = std::move(wider);
  first = std::min(start, first);
}

std::vector<std::pair<int32_t, Weight>> Histogram::Buckets() const {
  std::vector<std::pair<int32_t, Weight>> buckets;
  const auto list = [&](const Side& side, int sign) {
    for (size_t i = 0; i < side.weights.size(); ++i) {
      if (side.weights[i] != 0)
        buckets.emplace_back(sign * static_cast<int32_t>(side.first + i), side.weights[i]);
    }
  };
  list(sides_[1], -1);
  std::ranges::reverse(buckets);
  if (zero_ != 0) buckets.emplace_back(0, zero_);
  list(sides_[0], 1);
  return buckets;
}

}  // namespace rubato::internal
