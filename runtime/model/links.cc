#include "runtime/model/links.h"

#include <algorithm>
#include <numeric>
#include <tuple>

namespace rubato::internal {

void Links::Seal(size_t objects) {
  if (links_.empty() && !general_) general_ = Ticks{};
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

std::optional<Ticks> Links::Lookahead(ObjectId from, ObjectId to, size_t& hint) const {
  if (Index(from) + 1 >= first_.size()) return general_;
  const Link* begin = links_.data() + first_[Index(from)];
  const Link* end = links_.data() + first_[Index(from) + 1];
  const Link* found = links_.data() + hint;
  if (found < begin || found >= end) found = begin;
  if (found == end || found->to != Index(to)) {
    found =
        std::partition_point(begin, end, [to](const Link& link) { return link.to < Index(to); });
    if (found == end || found->to != Index(to)) return general_;
  }
  hint = found - links_.data() + 1;
  return found->lookahead;
}

}  // namespace rubato::internal
