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
  if (begin == end) return end;
  // With no branch to mispredict, for a switch sends along its links in no order.
  size_t found = begin;
  for (size_t left = end - begin; left > 1; left -= left / 2) {
    found += static_cast<size_t>(links_[found + left / 2].to <= Index(to)) * (left / 2);
  }
  return links_[found].to == Index(to) ? found : end;
}

}  // namespace rubato::internal
