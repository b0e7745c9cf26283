#ifndef RUBATO_RUNTIME_MODEL_INTERNAL_LINKS_H_
#define RUBATO_RUNTIME_MODEL_INTERNAL_LINKS_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "runtime/base/ids.h"
#include "runtime/base/instant.h"

namespace rubato::internal {

// Which objects may send to which, and how soon.
class Links {
 public:
  struct Link {
    uint32_t from;
    uint32_t to;
    Ticks lookahead;
  };

  void SetGeneral(Ticks lookahead) { general_ = lookahead; }
  void Add(const Link& link) { links_.push_back(link); }

  // Call once, after the last Add. Of two links between the same objects, the quicker stays.
  // If the model has declared nothing, any two objects may talk, unless they `are_independent`.
  void Seal(size_t objects, bool are_independent = false);

  // The lookahead between objects that have no link. With none, they may not talk.
  std::optional<Ticks> general() const { return general_; }

  // Sorted by sender, then receiver.
  std::span<const Link> all() const { return links_; }
  std::span<const Link> From(uint32_t object) const {
    if (object + size_t{1} >= first_.size()) return {};
    return all().subspan(first_[object], first_[object + 1] - first_[object]);
  }

  // The least delay that is allowed between every two objects, or Never.
  Ticks DelayThatSuitsAll() const { return suits_all_; }

  // Never if they may not talk. `hint` is the caller's to keep, and makes it quick to ask along the
  // links in order.
  Ticks Lookahead(ObjectId from, ObjectId to, size_t& hint) const {
    if (Index(from) + 1 >= first_.size()) return general_.value_or(Ticks::Never());
    const size_t begin = first_[Index(from)];
    const size_t end = first_[Index(from) + 1];
    size_t found = hint - begin < end - begin ? hint : begin;
    if (found == end || links_[found].to != Index(to)) found = Search(begin, end, to);
    if (found == end) return general_.value_or(Ticks::Never());
    hint = found + 1;
    return links_[found].lookahead;
  }

 private:
  // Returns `end` if there is no such link.
  size_t Search(size_t begin, size_t end, ObjectId to) const;

  std::optional<Ticks> general_;
  Ticks suits_all_;
  std::vector<Link> links_;
  std::vector<size_t> first_;  // Of each sender's links. Empty if there are none at all.
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_MODEL_INTERNAL_LINKS_H_
