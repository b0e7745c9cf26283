#include "models/battlefield/roads.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <queue>
#include <utility>

namespace battlefield {

using rubato::Text;
using rubato::Ticks;

double Distance(Point a, Point b) {
  return std::sqrt((a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y));
}

Roads::Roads(rubato::World& world, uint32_t columns, uint32_t rows)
    : columns_(columns), rows_(rows), legs_(columns * rows) {
  for (uint32_t node = 0; node < legs_.size(); ++node) {
    const uint32_t column = node % columns;
    const uint32_t row = node / columns;
    const double x = column + world.Uniform(0.2, 0.8);
    const double y = row + world.Uniform(0.2, 0.8);
    positions_.push_back({x * kFarCorner.x / columns, y * kFarCorner.y / rows});
    // At most one of the two roads is missing, so every node is joined to node 0.
    const double gap = world.Uniform();
    if (column > 0 && (row == 0 || gap >= 0.2)) Connect(world, node, node - 1);
    if (row > 0 && (column == 0 || gap < 0.8)) Connect(world, node, node - columns);
  }
}

void Roads::Connect(rubato::World& world, uint32_t a, uint32_t b) {
  const double kilometres_per_hour = world.Uniform(10, 30);
  const Ticks time = world.ToTicks(60 * Distance(Position(a), Position(b)) / kilometres_per_hour);
  legs_[a].push_back({b, time});
  legs_[b].push_back({a, time});
}

uint32_t Roads::NodeNear(Point point) const {
  const auto column = static_cast<uint32_t>(point.x / kFarCorner.x * columns_);
  const auto row = static_cast<uint32_t>(point.y / kFarCorner.y * rows_);
  return std::min(row, rows_ - 1) * columns_ + std::min(column, columns_ - 1);
}

// Dijkstra's algorithm. The queue orders ties by node, so every machine finds the same route.
std::vector<Leg> Roads::Route(uint32_t from, uint32_t to) const {
  using Entry = std::pair<Ticks, uint32_t>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> frontier;
  std::vector<Ticks> best(legs_.size(), Ticks::Never());
  std::vector<uint32_t> previous(legs_.size());
  best[from] = Ticks{};
  frontier.emplace(Ticks{}, from);
  while (frontier.top().second != to) {
    const auto [time, node] = frontier.top();
    frontier.pop();
    if (time > best[node]) continue;
    for (const Leg& leg : legs_[node]) {
      if (time + leg.time >= best[leg.to]) continue;
      best[leg.to] = time + leg.time;
      previous[leg.to] = node;
      frontier.emplace(best[leg.to], leg.to);
    }
  }
  std::vector<Leg> route;
  for (uint32_t node = to; node != from; node = previous[node]) {
    route.push_back({node, best[node] - best[previous[node]]});
  }
  return route;
}

std::string Roads::Describe(const rubato::TimeScale& scale) const {
  std::string text;
  for (uint32_t node = 0; node < legs_.size(); ++node) {
    text += Text("node ", node, ' ', Position(node).x, ' ', Position(node).y, '\n');
    for (const Leg& leg : legs_[node]) {
      if (leg.to > node) continue;
      text += Text("road ", leg.to, ' ', node, ' ', rubato::Fixed{scale.ToUnits(leg.time)}, '\n');
    }
  }
  return text;
}

}  // namespace battlefield
