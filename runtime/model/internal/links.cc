#include "runtime/model/internal/links.h"

#include <algorithm>
#include <numeric>
#include <tuple>

namespace rubato::internal {

void Links::Seal(size_t objects, bool are_independent) {
  if (links_.empty() && !general_ && !are_independent) general_ = Ticks{};
  suits_all_ = general_.value_or(Ticks::Never());
  if (links_.empty()) return;
  std::ranges::sort(
      links_, {}, [](const Link& link) { return std::tuple(link.from, link.to, link.lookahead); });
  const auto same_ends = [](const Link& a, const Link& b) {
    return a.from == b.from && a.to == b.to;
  };
  links_.erase(std::unique(links_.begin(), links_.end(), same_ends), links_.end());
  first_.assign(objects + 1, 0);
  for (const Link& link : links_) {
    ++first_[link.from + 1];
    suits_all_ = std::max(suits_all_, link.lookahead);
  }
  std::partial_sum(first_.begin(), first_.end(), first_.begin());
}

size_t Links::Search(size_t begin, size_t end, ObjectId to) const {
  const Link* found = std::partition_point(links_.data() + begin, links_.data() + end,
                                           [to](const Link& link) { return link.to < Index(to); });
  const size_t index = found - links_.data();
  return index != end && found->to == Index(to) ? index : end;
}

}  // namespace rubato::internal
