#ifndef RUBATO_RUNTIME_BASE_TIME_SCALE_H_
#define RUBATO_RUNTIME_BASE_TIME_SCALE_H_

#include <cstdint>

#include "runtime/base/instant.h"

namespace rubato {

// Converts between ticks and the model's unit of time.
class TimeScale {
 public:
  explicit TimeScale(int64_t ticks_per_unit = 1'000'000'000)
      : ticks_per_unit_(static_cast<double>(ticks_per_unit)) {}

  // Rounds to the nearest tick. Too large a time, or a NaN, gives Ticks::Never(). A negative time
  // stays negative, however small.
  Ticks ToTicks(double units) const {
    const double ticks = units * ticks_per_unit_;
    if (ticks >= 0 && ticks < kBeyond) [[likely]] {
      return {static_cast<int64_t>(ticks + kAlmostHalf)};
    }
    if (!(ticks < 0)) return Ticks::Never();
    return Ticks{} - (ticks > -1 ? Ticks{1} : ToTicks(-units));
  }

  double ToUnits(Ticks ticks) const { return static_cast<double>(ticks.count) / ticks_per_unit_; }

 private:
  static constexpr double kBeyond = 0x1p63;
  // Adding 0.5 would move odd counts above 2^52 to their even neighbours.
  static constexpr double kAlmostHalf = 0x1.fffffffffffffp-2;

  double ticks_per_unit_;
};

namespace internal {

// The earliest tick that is not before `units`. A bound on time needs it, and not the nearest tick.
// What arithmetic has added, as to 3 * 0.1, does not count.
inline Ticks FirstTickFrom(double units, const TimeScale& scale) {
  const Ticks nearest = scale.ToTicks(units);
  const double noise = scale.ToUnits(Ticks{1}) / 1000 + units * 0x1p-49;
  return scale.ToUnits(nearest) + noise < units ? nearest + Ticks{1} : nearest;
}

}  // namespace internal
}  // namespace rubato

#endif  // RUBATO_RUNTIME_BASE_TIME_SCALE_H_
