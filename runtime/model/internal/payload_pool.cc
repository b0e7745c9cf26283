#include "runtime/model/internal/payload_pool.h"

#include <algorithm>
#include <bit>
#include <cstring>

#include "runtime/base/errors.h"
#include "runtime/system/fault_guard.h"

namespace rubato::internal {
namespace {

constexpr size_t kSlabBytes = 8192;

// A block is the size and then the bytes. A free one starts with the next free one.
int SizeClass(uint64_t size) { return static_cast<int>(std::bit_width(sizeof size + size - 1)); }

size_t BlockBytes(uint64_t size) {
  return sizeof size + size <= kSlabBytes ? size_t{1} << SizeClass(size) : sizeof size + size;
}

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
  account_.Check(size);
  const Shield shield;
  const size_t block_bytes = BlockBytes(size);
  char* block = block_bytes <= kSlabBytes ? TakeSmall(SizeClass(size)) : TakeLarge(block_bytes);
  bytes_in_use_ += block_bytes;
  account_.Charge(block_bytes);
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
  const size_t size = message.bytes().size();
  const size_t block_bytes = BlockBytes(size);
  bytes_in_use_ -= block_bytes;
  account_.Refund(block_bytes);
  if (block_bytes <= kSlabBytes) return Push(free_[SizeClass(size)], message.block());
  large_.erase(message.block());
}

char* PayloadPool::TakeSmall(int size_class) {
  char*& list = free_[size_class];
  if (list == nullptr) {
    char* slab = slabs_.emplace_back(std::make_unique_for_overwrite<char[]>(kSlabBytes)).get();
    for (size_t at = 0; at < kSlabBytes; at += size_t{1} << size_class) Push(list, slab + at);
  }
  char* block = list;
  std::memcpy(&list, block, sizeof list);
  __builtin_prefetch(list, 1);  // After a long history is committed, the list has left the cache.
  return block;
}

char* PayloadPool::TakeLarge(size_t bytes) {
  auto memory = std::make_unique_for_overwrite<char[]>(bytes);
  char* block = memory.get();
  large_.emplace(block, std::move(memory));
  return block;
}

}  // namespace rubato::internal
