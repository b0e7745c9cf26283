#include "runtime/toolkit/internal/claims.h"

#include <tuple>
#include <utility>

namespace rubato::internal {

uint32_t Claims::Add(const Claim& claim) {
  if (free_ == kNoIndex) {
    all_.push_back(claim);
    return all_.size() - 1;
  }
  const uint32_t index = std::exchange(free_, all_[free_].next);
  all_[index] = claim;
  return index;
}

void Claims::Remove(uint32_t index) { all_[index].next = std::exchange(free_, index); }

void Claims::Join(WaitingLine& line, uint32_t index) {
  line.first = Meld(line.first, index);
  ++line.size;
}

void Claims::Leave(WaitingLine& line, uint32_t index) {
  const Claim& claim = all_[index];
  --line.size;
  if (index == line.first) {
    line.first = kNoIndex;
  } else {
    Claim& previous = all_[claim.previous];
    (previous.child == index ? previous.child : previous.sibling) = claim.sibling;
    if (claim.sibling != kNoIndex) all_[claim.sibling].previous = claim.previous;
  }
  line.first = Meld(line.first, MeldSiblings(claim.child));
}

uint32_t Claims::Meld(uint32_t one, uint32_t other) {
  if (one == kNoIndex || other == kNoIndex) return one == kNoIndex ? other : one;
  if (std::tie(all_[other].priority, all_[other].order) <
      std::tie(all_[one].priority, all_[one].order)) {
    std::swap(one, other);
  }
  const uint32_t elder = std::exchange(all_[one].child, other);
  all_[other].previous = one;
  all_[other].sibling = elder;
  if (elder != kNoIndex) all_[elder].previous = other;
  return one;
}

// In pairs from the first on, and then those pairs from the last back.
uint32_t Claims::MeldSiblings(uint32_t first) {
  uint32_t pairs = kNoIndex;
  while (first != kNoIndex) {
    const uint32_t second = all_[first].sibling;
    const uint32_t rest = second != kNoIndex ? all_[second].sibling : kNoIndex;
    const uint32_t pair = Meld(first, second);
    all_[pair].sibling = std::exchange(pairs, pair);
    first = rest;
  }
  uint32_t root = kNoIndex;
  while (pairs != kNoIndex) {
    const uint32_t pair = std::exchange(pairs, all_[pairs].sibling);
    root = Meld(root, pair);
  }
  return root;
}

}  // namespace rubato::internal
