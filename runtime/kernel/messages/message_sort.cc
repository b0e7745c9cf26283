#include "runtime/kernel/messages/message_sort.h"

#include <algorithm>
#include <bit>
#include <utility>

namespace rubato::internal {
namespace {

// Insertion sorts this many more quickly than spreading does.
constexpr size_t kFew = 12;

void InsertionSort(Message* first, Message* last) {
  for (Message* next = first + 1; next < last; ++next) {
    if (next->key() >= next[-1].key()) continue;
    const Message moved = *next;
    Message* place = next;
    do {
      *place = place[-1];
    } while (--place != first && moved.key() < place[-1].key());
    *place = moved;
  }
}

}  // namespace

void KeySorter::Sort(std::span<Message> from, Message* to) {
  if (from.size() <= kFew ||
      !(Spread<&Message::tick>(from, to) || Spread<&Message::target>(from, to))) {
    std::ranges::copy(from, to);
  }
  InsertionSort(to, to + from.size());
}

// Leaves each message within kFew places of its own. Fails if all have the same word.
template <uint64_t Message::*kWord>
bool KeySorter::Spread(std::span<Message> from, Message* to) {
  uint64_t least = ~uint64_t{0};
  uint64_t most = 0;
  for (const Message& message : from) {
    least = std::min(least, message.*kWord);
    most = std::max(most, message.*kWord);
  }
  if (least == most) return false;
  const int shift = std::max(0, static_cast<int>(std::bit_width(most - least)) -
                                    static_cast<int>(std::bit_width(from.size())) - 1);
  const auto bin = [=](const Message& message) { return (message.*kWord - least) >> shift; };

  bins_.assign(((most - least) >> shift) + 1, 0);
  uint32_t fullest = 0;
  for (const Message& message : from) fullest = std::max(fullest, ++bins_[bin(message)]);
  uint32_t start = 0;
  for (uint32_t& count : bins_) start += std::exchange(count, start);
  for (const Message& message : from) to[bins_[bin(message)]++] = message;
  if (fullest <= kFew) return true;

  for (size_t first = 0, last = 0; first < from.size(); first = last) {
    while (last < from.size() && bin(to[last]) == bin(to[first])) ++last;
    if (last - first <= kFew) continue;
    std::copy(to + first, to + last, from.begin());
    Sort(from.first(last - first), to + first);
  }
  return true;
}

std::span<Message> Annihilate(std::span<Message> sorted, PayloadPool& payloads) {
  size_t kept = 0;
  for (const Message& message : sorted) {
    if (kept > 0 && sorted[kept - 1].anti() != message.anti() &&
        Matches(sorted[kept - 1], message)) {
      payloads.Release(sorted[--kept]);
      payloads.Release(message);
    } else {
      sorted[kept++] = message;
    }
  }
  return sorted.first(kept);
}

}  // namespace rubato::internal
