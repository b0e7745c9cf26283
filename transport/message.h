#ifndef RUBATO_TRANSPORT_MESSAGE_H_
#define RUBATO_TRANSPORT_MESSAGE_H_

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <string_view>

#include "runtime/base/byte_order.h"
#include "runtime/base/ids.h"
#include "runtime/base/instant.h"

namespace rubato::internal {

// (instant, object) as one number: the order of events, and of everything that they commit.
using EventKey = unsigned __int128;

// A message or antimessage, in half a cache line. Queues, history and batches hold it by value.
//
// It has no serial number. Messages that agree in every field are interchangeable, so an
// antimessage annihilates any one of them.
struct Message {
  static constexpr int kIdBits = 44;
  static constexpr uint64_t kIdMask = (uint64_t{1} << kIdBits) - 1;
  static constexpr uint32_t kMaxStep = (uint32_t{1} << (64 - kIdBits)) - 1;
  static constexpr uint32_t kMaxTypes = 1 << 12;
  static constexpr size_t kInlineBytes = 8;

  // The low bits of `origin`: the inline size or kOutOfLine, the sign, then the type.
  static constexpr uint64_t kSizeMask = 0xf;
  static constexpr uint64_t kOutOfLine = 0xf;
  static constexpr uint64_t kAnti = 0x10;
  static constexpr int kTypeShift = 8;
  static constexpr int kSenderShift = 64 - kIdBits;

  uint64_t tick;
  uint64_t target;  // Step, then receiver.
  uint64_t origin;  // Sender, type, sign and size.
  // The canonical bytes, padded with zeros. Out of line, it is a pointer to a 64-bit size and the
  // bytes while the message is in a worker, and the size alone while it is in a batch.
  std::array<char, kInlineBytes> payload;

  static constexpr uint64_t Target(uint32_t step, ObjectId receiver) {
    return uint64_t{step} << kIdBits | Index(receiver);
  }
  static constexpr uint64_t Origin(ObjectId sender, uint32_t type, uint64_t size) {
    return Index(sender) << kSenderShift | uint64_t{type} << kTypeShift | size;
  }

  EventKey key() const { return EventKey{tick} << 64 | target; }
  Instant instant() const { return {Ticks{static_cast<int64_t>(tick)}, step()}; }
  uint32_t step() const { return static_cast<uint32_t>(target >> kIdBits); }
  ObjectId receiver() const { return ObjectAt(target & kIdMask); }
  ObjectId sender() const { return ObjectAt(origin >> kSenderShift); }
  uint32_t type() const { return (origin >> kTypeShift) & (kMaxTypes - 1); }
  bool anti() const { return (origin & kAnti) != 0; }
  bool out_of_line() const { return (origin & kSizeMask) == kOutOfLine; }

  char* block() const { return std::bit_cast<char*>(payload); }

  // The payload of a message that is in a worker.
  std::string_view bytes() const {
    if (!out_of_line()) return {payload.data(), origin & kSizeMask};
    uint64_t size = 0;
    std::memcpy(&size, block(), sizeof size);
    return {block() + sizeof size, size};
  }
};
static_assert(sizeof(Message) == 32);

// The key of an event of `object` at `instant`. With no object, the least key at that instant.
constexpr EventKey KeyOf(Instant instant, ObjectId object = ObjectAt(0)) {
  return EventKey{static_cast<uint64_t>(instant.tick.count)} << 64 |
         Message::Target(std::min(instant.step, Message::kMaxStep), object);
}

constexpr Instant InstantOf(EventKey key) {
  return {Ticks{static_cast<int64_t>(key >> 64)},
          static_cast<uint32_t>(static_cast<uint64_t>(key) >> Message::kIdBits)};
}

constexpr ObjectId ObjectOf(EventKey key) {
  return ObjectAt(static_cast<uint64_t>(key) & Message::kIdMask);
}

inline constexpr EventKey kNeverKey = KeyOf(Instant::Never());

}  // namespace rubato::internal

#endif  // RUBATO_TRANSPORT_MESSAGE_H_
