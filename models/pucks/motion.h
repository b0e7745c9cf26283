// The mechanics of discs of diameter 1 and mass 1.
//
// Every result depends on the discs' courses alone, and not on who asks or when. So the way in
// which the table is divided does not change one bit of a trajectory.

#ifndef RUBATO_MODELS_PUCKS_MOTION_H_
#define RUBATO_MODELS_PUCKS_MOTION_H_

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include "rubato/model.h"

namespace pucks {

using rubato::Ticks;

inline constexpr double kRadius = 0.5;
inline constexpr int64_t kTicksPerUnit = 1'000'000'000;

// The side of the squares that take turns; see Turn.
inline constexpr int32_t kSquare = 2;

// Indexed by axis: x, y.
using Vector = std::array<double, 2>;

inline Vector Difference(const Vector& a, const Vector& b) { return {a[0] - b[0], a[1] - b[1]}; }
inline double Dot(const Vector& a, const Vector& b) { return a[0] * b[0] + a[1] * b[1]; }
inline Vector Moved(const Vector& from, const Vector& direction, double amount) {
  return {from[0] + direction[0] * amount, from[1] + direction[1] * amount};
}

struct Box {
  Vector low{};
  Vector high{};

  bool Contains(const Vector& point) const {
    return point[0] >= low[0] && point[0] < high[0] && point[1] >= low[1] && point[1] < high[1];
  }
};

// A disc and its course, which holds until it next hits something.
struct Disc {
  uint32_t id = 0;
  uint32_t collisions = 0;  // With other discs.
  Ticks since;
  Vector position{};  // At `since`.
  Vector velocity{};

  Vector At(Ticks time) const {
    const auto ticks = static_cast<double>(time.count - since.count);
    return Moved(position, velocity, ticks * (1.0 / kTicksPerUnit));
  }

  // How long after `since` the centre passes `coordinate`. It must be moving along `axis`.
  double TimeTo(size_t axis, double coordinate) const {
    return (coordinate - position[axis]) / velocity[axis];
  }

  void MoveTo(Ticks time) {
    position = At(time);
    since = time;
  }
};

inline Ticks After(Ticks start, double delay) {
  return start + rubato::TimeScale(kTicksPerUnit).ToTicks(delay);
}

// When a contact at `point`, `delay` after `start`, takes effect. Never, if it is outside `region`.
//
// Two sectors must not change one disc at the same tick. So the table is tiled with squares in
// four colours, and each colour has every fourth tick. Two contacts of one disc are at most a
// diameter apart: in one square, and so in one sector, or else in squares of different colours.
inline Ticks Turn(Ticks start, double delay, const Vector& point, const Box& region) {
  if (!region.Contains(point)) return Ticks::Never();
  const auto parity = [](double coordinate) {
    return static_cast<int64_t>(coordinate) / kSquare % 2;
  };
  const int64_t colour = parity(point[0]) + 2 * parity(point[1]);
  const Ticks earliest = std::max(After(start, delay), start + Ticks{1});
  return earliest + Ticks{(colour - earliest.count) & 3};
}

// When two discs collide, if they do and touch within `region`.
inline Ticks CollisionTime(const Disc& a, const Disc& b, const Box& region) {
  const Ticks start = std::max(a.since, b.since);
  const Vector from_a = a.At(start);
  const Vector from_b = b.At(start);
  const Vector apart = Difference(from_a, from_b);
  const Vector relative = Difference(a.velocity, b.velocity);
  const double closing = -Dot(apart, relative);
  const double gap = Dot(apart, apart) - 4 * kRadius * kRadius;
  const double discriminant = closing * closing - Dot(relative, relative) * gap;
  if (std::min(discriminant, closing) <= 0) return Ticks::Never();
  const double delay = std::max(0.0, gap / (closing + std::sqrt(discriminant)));
  const Vector to_a = Moved(from_a, a.velocity, delay);
  const Vector to_b = Moved(from_b, b.velocity, delay);
  return Turn(start, delay, {(to_a[0] + to_b[0]) / 2, (to_a[1] + to_b[1]) / 2}, region);
}

// When a disc hits a cushion at an end of `axis`, if its centre is then within `region`.
inline Ticks BounceTime(const Disc& disc, size_t axis, const Vector& table, const Box& region) {
  if (disc.velocity[axis] == 0) return Ticks::Never();
  const double limit = disc.velocity[axis] > 0 ? table[axis] - kRadius : kRadius;
  const double delay = std::max(0.0, disc.TimeTo(axis, limit));
  return Turn(disc.since, delay, Moved(disc.position, disc.velocity, delay), region);
}

// The discs exchange their velocities along the line between their centres.
inline void Collide(Disc& a, Disc& b, Ticks now) {
  a.MoveTo(now);
  b.MoveTo(now);
  ++a.collisions;
  ++b.collisions;
  const Vector apart = Difference(a.position, b.position);
  const double closing = -Dot(apart, Difference(a.velocity, b.velocity));
  if (closing <= 0) return;  // They grazed, and began to part while they waited for their turn.
  const double impulse = closing / Dot(apart, apart);
  a.velocity = Moved(a.velocity, apart, impulse);
  b.velocity = Moved(b.velocity, apart, -impulse);
}

inline void Bounce(Disc& disc, size_t axis, Ticks now) {
  disc.MoveTo(now);
  disc.velocity[axis] = -disc.velocity[axis];
}

}  // namespace pucks

#endif  // RUBATO_MODELS_PUCKS_MOTION_H_
