#include "runtime/model/internal/payload_pool.h"

#include <algorithm>
#include <bit>
#include <cstring>

#include "runtime/base/errors.h"

namespace rubato::internal {
namespace {

constexpr size_t kSlabBytes = 8192;

// A block is the size and then the bytes. A free one starts with the next free one.
int SizeClass(uint64_t size) { return static_cast<int>(std::bit_width(sizeof size + size - 1)); }

void Push(char*& list, char* block) {
  std::memcpy(block, &list, sizeof list);
  list = block;
}

}  // namespace

char* PayloadPool::Attach(Message& message, size_t size) {
  message.origin &= ~Message::kSizeMask;
  if (size <= Message::kInlineBytes) {
    message.origin |= size;
    message.payload = {};
    return message.payload.data();
  }
  if (size > kMaxPayloadBytes) {
    throw ModelError("a message takes ", size, " bytes; the limit is ", kMaxPayloadBytes);
  }
  char*& list = free_[SizeClass(size)];
  const size_t block_bytes = size_t{1} << SizeClass(size);
  if (list == nullptr) {
    const size_t slab_bytes = std::max(kSlabBytes, block_bytes);
    char* slab = slabs_.emplace_back(std::make_unique_for_overwrite<char[]>(slab_bytes)).get();
    for (size_t at = 0; at < slab_bytes; at += block_bytes) Push(list, slab + at);
  }
  char* block = list;
  std::memcpy(&list, block, sizeof list);
  bytes_in_use_ += block_bytes;
  const uint64_t stored_size = size;
  std::memcpy(block, &stored_size, sizeof stored_size);
  message.origin |= Message::kOutOfLine;
  message.payload = std::bit_cast<decltype(message.payload)>(block);
  return block + sizeof stored_size;
}

Message PayloadPool::Make(Instant arrival, ObjectId receiver, ObjectId sender, uint32_t type,
                          std::string_view bytes) {
  Message message{static_cast<uint64_t>(arrival.tick.count),
                  Message::Target(arrival.step, receiver),
                  Message::Origin(sender, type, 0),
                  {}};
  std::ranges::copy(bytes, Attach(message, bytes.size()));
  return message;
}

Message PayloadPool::Duplicate(const Message& message) {
  Message copy = message;
  const std::string_view bytes = message.bytes();
  if (message.out_of_line()) std::memcpy(Attach(copy, bytes.size()), bytes.data(), bytes.size());
  return copy;
}

void PayloadPool::Free(const Message& message) {
  const int size_class = SizeClass(message.bytes().size());
  bytes_in_use_ -= size_t{1} << size_class;
  Push(free_[size_class], message.block());
}

}  // namespace rubato::internal
