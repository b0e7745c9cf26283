#ifndef RUBATO_RUNTIME_BASE_INSTANT_H_
#define RUBATO_RUNTIME_BASE_INSTANT_H_

#include <compare>
#include <cstdint>
#include <limits>

namespace rubato {

// An exact amount of simulated time.
struct Ticks {
  int64_t count = 0;

  // Later than any event.
  static constexpr Ticks Never() { return {std::numeric_limits<int64_t>::max()}; }

  friend constexpr bool operator==(Ticks, Ticks) = default;
  friend constexpr std::strong_ordering operator<=>(Ticks a, Ticks b) {
    return a.count <=> b.count;
  }

  // Arithmetic saturates, so an overflow is reported where the result is used as a time.
  friend constexpr Ticks operator+(Ticks a, Ticks b) {
    int64_t sum = 0;
    return __builtin_add_overflow(a.count, b.count, &sum) ? Extreme(a.count < 0) : Ticks{sum};
  }
  friend constexpr Ticks operator-(Ticks a, Ticks b) {
    int64_t rest = 0;
    return __builtin_sub_overflow(a.count, b.count, &rest) ? Extreme(a.count < 0) : Ticks{rest};
  }
  friend constexpr Ticks operator*(Ticks a, int64_t factor) {
    int64_t product = 0;
    return __builtin_mul_overflow(a.count, factor, &product)
               ? Extreme((a.count < 0) != (factor < 0))
               : Ticks{product};
  }

 private:
  static constexpr Ticks Extreme(bool negative) {
    return negative ? Ticks{std::numeric_limits<int64_t>::min()} : Never();
  }
};

// A point in virtual time. Steps order the causes and effects that share a tick.
struct Instant {
  Ticks tick;
  uint32_t step = 0;

  static constexpr Instant Never() { return {Ticks::Never(), 0}; }

  // When a message sent now with `delay` arrives. It is always later than now.
  constexpr Instant After(Ticks delay) const {
    if (tick == Ticks::Never()) return Never();
    return delay.count == 0 ? Instant{tick, step + 1} : Instant{tick + delay, 0};
  }

  // The instant that directly follows this one.
  constexpr Instant Next() const { return After(Ticks{}); }

  friend constexpr bool operator==(const Instant&, const Instant&) = default;
  friend constexpr std::strong_ordering operator<=>(const Instant& a, const Instant& b) {
    return a.tick.count != b.tick.count ? a.tick.count <=> b.tick.count : a.step <=> b.step;
  }
};

}  // namespace rubato

#endif  // RUBATO_RUNTIME_BASE_INSTANT_H_
