#ifndef RUBATO_RUNTIME_KERNEL_MESSAGES_MESSAGE_SORT_H_
#define RUBATO_RUNTIME_KERNEL_MESSAGES_MESSAGE_SORT_H_

#include <cstdint>
#include <span>
#include <vector>

#include "runtime/model/internal/payload_pool.h"
#include "transport/message.h"

namespace rubato::internal {

// Sorts messages by key in linear time, by spreading them over about as many bins as there are
// messages.
class KeySorter {
 public:
  // Writes the sorted messages to `to`, and uses `from` as scratch space.
  void Sort(std::span<Message> from, Message* to);

 private:
  template <uint64_t Message::*kWord>
  bool Spread(std::span<Message> from, Message* to);

  std::vector<uint32_t> bins_;
};

// The order within a bundle: by type, then payload, then sender. The sign is ignored.
inline bool BeforeInBundle(const Message& a, const Message& b) {
  if (a.type() != b.type()) return a.type() < b.type();
  if (a.out_of_line() || b.out_of_line()) [[unlikely]] {
    if (const int order = a.bytes().compare(b.bytes())) return order < 0;
  } else if (a.payload != b.payload) {
    // No encoding is a prefix of another of its type, so the padding never decides.
    return BigEndian(std::bit_cast<uint64_t>(a.payload)) <
           BigEndian(std::bit_cast<uint64_t>(b.payload));
  }
  return a.sender() < b.sender();
}

// The order of all messages: by key, then as in a bundle.
inline bool Before(const Message& a, const Message& b) {
  return a.key() != b.key() ? a.key() < b.key() : BeforeInBundle(a, b);
}

// Whether they are the same message, or each other's antimessage.
inline bool Matches(const Message& a, const Message& b) {
  return a.key() == b.key() && (a.origin | Message::kAnti) == (b.origin | Message::kAnti) &&
         a.bytes() == b.bytes();
}

// Removes each pair of a message and its antimessage from a sorted run, and returns what is left.
std::span<Message> Annihilate(std::span<Message> sorted, PayloadPool& payloads);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_MESSAGES_MESSAGE_SORT_H_
