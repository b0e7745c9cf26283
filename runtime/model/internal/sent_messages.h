#ifndef RUBATO_RUNTIME_MODEL_INTERNAL_SENT_MESSAGES_H_
#define RUBATO_RUNTIME_MODEL_INTERNAL_SENT_MESSAGES_H_

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "transport/message.h"

namespace rubato::internal {

// What handlers have sent and the kernel has not yet routed. Where a message goes is known only at
// the end of a long chain of arithmetic. Routing many at once, as late as possible, lets the
// processor overlap the chains of several events.
class SentMessages {
 public:
  SentMessages() { Grow(); }
  SentMessages(const SentMessages&) = delete;
  SentMessages& operator=(const SentMessages&) = delete;

  // Adds a message of the current event, whose other fields the caller fills in.
  Message& Add(uint64_t tick) {
    if (end_ == limit_) [[unlikely]] {
      Grow();
    }
    soonest_ = std::min(soonest_, tick);
    end_->tick = tick;
    return *end_++;
  }
  void Add(const Message& message) { Add(message.tick) = message; }

  std::span<Message> of_event() { return {event_, end_}; }
  // Ends the current event, keeping its first `count` messages or all of them.
  void EndEvent(size_t count) { end_ = event_ += count; }
  void EndEvent() { event_ = end_; }

  // No message here has an earlier tick.
  uint64_t soonest() const { return soonest_; }
  // Removes all messages. They stay valid until the next Add.
  std::span<const Message> Take() {
    const std::span<const Message> all(memory_.data(), end_);
    event_ = end_ = memory_.data();
    soonest_ = ~uint64_t{0};
    return all;
  }

 private:
  [[gnu::noinline]] void Grow() {
    const size_t size = memory_.size();
    const size_t of_event = end_ - event_;
    memory_.resize(2 * size + 16);
    end_ = memory_.data() + size;
    event_ = end_ - of_event;
    limit_ = memory_.data() + memory_.size();
  }

  Message* end_ = nullptr;
  Message* limit_ = nullptr;
  Message* event_ = nullptr;
  uint64_t soonest_ = ~uint64_t{0};
  std::vector<Message> memory_;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_MODEL_INTERNAL_SENT_MESSAGES_H_
