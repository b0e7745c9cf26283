#ifndef RUBATO_RUNTIME_MODEL_INTERNAL_SENT_MESSAGES_H_
#define RUBATO_RUNTIME_MODEL_INTERNAL_SENT_MESSAGES_H_

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "runtime/base/memory_account.h"
#include "transport/message.h"

namespace rubato::internal {

// What handlers have sent and the kernel has not yet routed. Where a message goes is known only at
// the end of a long chain of arithmetic. Routing many at once, as late as possible, lets the
// processor overlap the chains of several events.
class SentMessages {
 public:
  explicit SentMessages(const MemoryAccount& account) : account_(account) { Shrink(); }
  SentMessages(const SentMessages&) = delete;
  SentMessages& operator=(const SentMessages&) = delete;

  // The place for the current event's next message, which counts once it is kept. So a handler that
  // crashes leaves none half written.
  Message& Next() {
    if (end_ == limit_) [[unlikely]] {
      Grow();
    }
    return *end_;
  }
  void Keep(uint64_t tick) {
    Message* next = end_ + 1;
    end_->tick = tick;
    soonest_ = std::min(soonest_, tick);
    std::atomic_signal_fence(std::memory_order_release);
    end_ = next;
  }
  void Add(const Message& message) {
    Next() = message;
    Keep(message.tick);
  }

  std::span<Message> of_event() { return {event_, end_}; }
  // Ends the current event, keeping its first `count` messages or all of them.
  void EndEvent(size_t count) { end_ = event_ += count; }
  void EndEvent() { event_ = end_; }

  // No message here has an earlier tick. It is 0 once so many wait that they should be routed.
  uint64_t soonest() const { return soonest_; }
  // Removes all messages. They stay valid until the next Add.
  std::span<const Message> Take() {
    const std::span<const Message> all(memory_.data(), end_);
    event_ = end_ = memory_.data();
    limit_ = end_ + kStretch;
    soonest_ = ~uint64_t{0};
    return all;
  }
  // Frees the memory that an outsized event took. All messages must have been taken.
  void Shrink();

 private:
  static constexpr size_t kStretch = 128;

  void Grow();

  const MemoryAccount& account_;
  Message* end_ = nullptr;
  Message* limit_ = nullptr;
  Message* event_ = nullptr;
  uint64_t soonest_ = ~uint64_t{0};
  std::vector<Message> memory_;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_MODEL_INTERNAL_SENT_MESSAGES_H_
