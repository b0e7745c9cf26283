#ifndef RUBATO_RUNTIME_KERNEL_MESSAGES_MESSAGE_LIST_H_
#define RUBATO_RUNTIME_KERNEL_MESSAGES_MESSAGE_LIST_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "runtime/base/large_buffer.h"
#include "transport/message.h"

namespace rubato::internal {

// A kilobyte of messages, aligned so that an address tells where its block ends.
struct alignas(1024) MessageBlock {
  static constexpr size_t kCapacity = 31;

  MessageBlock* next;
  alignas(sizeof(Message)) Message messages[kCapacity];
};

// Hands out the most recently freed block first, which is the likeliest to be in the cache.
class BlockPool {
 public:
  MessageBlock* Take() {
    if (free_ == nullptr) Grow();
    return std::exchange(free_, free_->next);
  }
  void Return(MessageBlock* block) { block->next = std::exchange(free_, block); }

 private:
  void Grow() {
    const size_t count = next_slab_;
    next_slab_ = std::min(4 * count, kHugePage / sizeof(MessageBlock));
    MessageBlock* slab = slabs_.emplace_back(AllocateLarge<MessageBlock>(count)).get();
    for (size_t i = count; i-- > 0;) Return(slab + i);
  }

  MessageBlock* free_ = nullptr;
  size_t next_slab_ = 8;
  std::vector<LargeBuffer<MessageBlock>> slabs_;
};

// An unordered list of messages, in one word: the place for its next message.
class MessageList {
 public:
  bool empty() const { return end_ == nullptr; }

  void Add(const Message& message, BlockPool& pool) {
    if (reinterpret_cast<uintptr_t>(end_) % sizeof(MessageBlock) == 0) [[unlikely]] {
      MessageBlock* block = pool.Take();
      block->next = Newest();
      end_ = block->messages;
    }
    *end_++ = message;
  }

  // Calls `visit` with the messages of each block.
  template <typename Visit>
  void ForEachBlock(Visit visit) const {
    ForEachBlockWhile([&](std::span<const Message> messages) { return visit(messages), true; });
  }
  // Likewise, until it returns false.
  template <typename Visit>
  void ForEachBlockWhile(Visit visit) const {
    Walk([&](MessageBlock* /*block*/, std::span<const Message> messages) {
      return visit(messages);
    });
  }

  // Shows each block, and empties the list. `visit` may add to any list.
  template <typename Visit>
  void Drain(BlockPool& pool, Visit visit) {
    std::exchange(*this, {}).Walk([&](MessageBlock* block, std::span<const Message> messages) {
      visit(messages);
      pool.Return(block);
      return true;
    });
  }

 private:
  MessageBlock* Newest() const {
    if (empty()) return nullptr;
    char* last = reinterpret_cast<char*>(end_ - 1);
    return reinterpret_cast<MessageBlock*>(last - reinterpret_cast<uintptr_t>(last) %
                                                      sizeof(MessageBlock));
  }

  template <typename Visit>
  void Walk(Visit visit) const {
    const Message* end = end_;
    for (MessageBlock* block = Newest(); block != nullptr;) {
      MessageBlock* next = block->next;
      if (next != nullptr) {
        for (size_t i = 0; i < MessageBlock::kCapacity; i += 2)
          __builtin_prefetch(next->messages + i);
        __builtin_prefetch(next);
      }
      if (!visit(block, std::span<const Message>(block->messages, end - block->messages))) return;
      block = next;
      if (next != nullptr) end = next->messages + MessageBlock::kCapacity;
    }
  }

  Message* end_ = nullptr;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_MESSAGES_MESSAGE_LIST_H_
