#include "tools/experiment/grid.h"

#include <cstdint>
#include <utility>

#include "absl/strings/numbers.h"
#include "runtime/base/errors.h"

namespace rubato::internal {
namespace {

void Expand(std::string item, std::vector<std::string>& values) {
  const size_t dots = item.find("..");
  int64_t first = 0;
  int64_t last = 0;
  if (dots == std::string::npos || !absl::SimpleAtoi(item.substr(0, dots), &first) ||
      !absl::SimpleAtoi(item.substr(dots + 2), &last) || first > last) {
    return values.push_back(std::move(item));
  }
  for (values.push_back(Text(first)); first < last; values.push_back(Text(++first))) {
    Grid::CheckRuns(values.size());
  }
}

}  // namespace

void Grid::CheckRuns(size_t runs) {
  if (runs > kMostPoints) throw InputError("a sweep may have ", kMostPoints, " runs");
}

void Grid::Add(const std::string& name, const std::string& values) {
  std::erase_if(axes_, [&](const Axis& axis) { return axis.name == name; });
  Axis& axis = axes_.emplace_back(Axis{name, {}});
  std::string item;
  for (const char c : values) {
    if (c != ',') {
      item += c;
    } else if (item.ends_with('\\')) {
      item.back() = c;
    } else {
      Expand(std::exchange(item, {}), axis.values);
    }
  }
  Expand(item, axis.values);
  CheckRuns(size());
}

std::vector<std::string> Grid::Take(const std::string& name) {
  const auto axis = std::ranges::find(axes_, name, &Axis::name);
  if (axis == axes_.end()) return {};
  std::vector<std::string> values = std::move(axis->values);
  axes_.erase(axis);
  return values;
}

size_t Grid::size() const {
  size_t points = 1;
  for (const Axis& axis : axes_) points *= axis.values.size();
  return points;
}

std::vector<std::string> Grid::names() const {
  std::vector<std::string> names;
  for (const Axis& axis : axes_) names.push_back(axis.name);
  return names;
}

std::vector<std::string> Grid::Point(size_t index) const {
  std::vector<std::string> point(axes_.size());
  for (size_t i = axes_.size(); i-- > 0; index /= axes_[i].values.size()) {
    point[i] = axes_[i].values[index % axes_[i].values.size()];
  }
  return point;
}

}  // namespace rubato::internal
