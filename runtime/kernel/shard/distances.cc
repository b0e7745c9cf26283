#include "runtime/kernel/shard/distances.h"

#include <algorithm>
#include <functional>
#include <queue>
#include <utility>

namespace rubato::internal {
namespace {

using Link = Links::Link;

// Lowers each distance to the least that any way along `links` gives, by Dijkstra's method.
void Spread(std::vector<Link> links, std::vector<Ticks>& distances) {
  std::ranges::sort(links, {}, &Link::from);
  using Entry = std::pair<Ticks, uint32_t>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> open;
  for (uint32_t place = 0; place < distances.size(); ++place) {
    if (distances[place] != Ticks::Never()) open.emplace(distances[place], place);
  }
  while (!open.empty()) {
    const auto [distance, place] = open.top();
    open.pop();
    if (distance > distances[place]) continue;
    for (auto link = std::ranges::lower_bound(links, place, {}, &Link::from);
         link != links.end() && link->from == place; ++link) {
      if (distance + link->lookahead < distances[link->to])
        open.emplace(distances[link->to] = distance + link->lookahead, link->to);
    }
  }
}

}  // namespace

Distances::Distances(WorkerId self, const Blueprint& blueprint, const Directory& directory)
    : objects_(directory.share(self).objects) {
  if (blueprint.links.general() || blueprint.schema.creates() || objects_.empty()) return;
  if (objects_.back() - objects_.front() >= objects_.size()) {
    for (uint32_t place = 0; place < objects_.size(); ++place) places_[objects_[place]] = place;
  }
  depths_.assign(objects_.size(), Ticks::Never());
  exits_ = depths_;
  std::vector<Link> inner;
  for (const auto& [from, to, lookahead] : blueprint.links.all()) {
    const bool starts_here = directory.OwnerOf(ObjectAt(from)) == self;
    const bool ends_here = directory.OwnerOf(ObjectAt(to)) == self;
    const auto place = [&](uint32_t object) {
      return static_cast<uint32_t>(PlaceOf(ObjectAt(object)));
    };
    if (starts_here && ends_here) {
      inner.push_back({place(from), place(to), lookahead});
    } else if (starts_here) {
      exits_[place(from)] = std::min(exits_[place(from)], lookahead);
    } else if (ends_here) {
      depths_[place(to)] = {};
    }
  }
  Spread(inner, depths_);
  for (Link& link : inner) std::swap(link.from, link.to);
  Spread(std::move(inner), exits_);
  greatest_depth_ = std::ranges::max(depths_);
  through_ = Ticks::Never();
  for (size_t place = 0; place < objects_.size(); ++place)
    through_ = std::min(through_, depths_[place] + exits_[place]);
}

}  // namespace rubato::internal
