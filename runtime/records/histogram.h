#ifndef RUBATO_RUNTIME_RECORDS_HISTOGRAM_H_
#define RUBATO_RUNTIME_RECORDS_HISTOGRAM_H_

#include <array>
#include <bit>
#include <cstdint>
#include <cstdlib>
#include <utility>
#include <vector>

#include "runtime/records/tally.h"

namespace rubato::internal {

// Weighs values in buckets that are taken from their bits, so that any order of adding and merging
// gives the same. A value is rounded to 7 significant bits, which changes it by less than 0.8%, and
// leaves whole numbers up to 128 as they are. Buckets are numbered in the order of their values.
class Histogram {
 public:
  static constexpr int kDroppedBits = 46;
  static constexpr int32_t kLastBucket = 0x7ff << (52 - kDroppedBits);

  static int32_t BucketOf(double value) {
    const auto bits = std::bit_cast<uint64_t>(value);
    const auto bucket = static_cast<int32_t>(((bits << 1 >> kDroppedBits) + 1) >> 1);
    return bits >> 63 != 0 ? -bucket : bucket;
  }
  static double ValueOf(int32_t bucket);

  void Add(int32_t bucket, Weight weight) {
    if (bucket == 0) {
      zero_ += weight;
      return;
    }
    Side& side = sides_[bucket < 0 ? 1 : 0];
    const uint32_t index = std::abs(bucket);
    if (index - side.first >= side.weights.size()) [[unlikely]] {
      side.Reach(index);
    }
    side.weights[index - side.first] += weight;
  }

  // Those that have any weight, in order.
  std::vector<std::pair<int32_t, Weight>> Buckets() const;

 private:
  // The buckets of one sign, as far as values have reached.
  struct Side {
    void Reach(uint32_t index);

    uint32_t first = 0;
    std::vector<Weight> weights;
  };

  std::array<Side, 2> sides_;
  Weight zero_ = 0;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_RECORDS_HISTOGRAM_H_
