// The road network, and the quickest routes over it.

#ifndef RUBATO_MODELS_BATTLEFIELD_ROADS_H_
#define RUBATO_MODELS_BATTLEFIELD_ROADS_H_

#include <cstdint>
#include <string>
#include <vector>

#include "rubato/model.h"

namespace battlefield {

// In kilometres from the south-west corner of the field.
struct Point {
  double x = 0;
  double y = 0;
};

inline constexpr Point kFarCorner = {100, 60};

double Distance(Point a, Point b);

// One way along a road.
struct Leg {
  uint32_t to = 0;
  rubato::Ticks time;
};

class Roads {
 public:
  // A connected network with one node in each cell of a grid.
  Roads(rubato::World& world, uint32_t columns, uint32_t rows);

  Point Position(uint32_t node) const { return positions_[node]; }

  // The node in the same cell as a point of the field.
  uint32_t NodeNear(Point point) const;

  // The legs of a quickest route, last first.
  std::vector<Leg> Route(uint32_t from, uint32_t to) const;

  // A line for each node and each road.
  std::string Describe(const rubato::TimeScale& scale) const;

 private:
  void Connect(rubato::World& world, uint32_t a, uint32_t b);

  uint32_t columns_;
  uint32_t rows_;
  std::vector<Point> positions_;
  std::vector<std::vector<Leg>> legs_;  // By the node that they leave.
};

}  // namespace battlefield

#endif  // RUBATO_MODELS_BATTLEFIELD_ROADS_H_
