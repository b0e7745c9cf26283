#ifndef RUBATO_RUNTIME_KERNEL_MESSAGES_SET_ASIDE_H_
#define RUBATO_RUNTIME_KERNEL_MESSAGES_SET_ASIDE_H_

#include <algorithm>
#include <span>
#include <vector>

#include "runtime/kernel/messages/pending_set.h"
#include "transport/message.h"

namespace rubato::internal {

// Unprocessed messages that wait outside the pending set, since their objects' own limits hold them
// back.
class SetAside {
 public:
  size_t size() const { return messages_.size(); }
  // The least key, or kNeverKey.
  EventKey earliest() const { return earliest_; }
  std::span<const Message> all() const { return messages_; }

  void Add(std::span<const Message> bundle) {
    messages_.insert(messages_.end(), bundle.begin(), bundle.end());
    earliest_ = std::min(earliest_, bundle.front().key());
  }
  void ReturnTo(PendingSet& pending) {
    for (const Message& message : messages_) pending.Push(message);
    messages_.clear();
    earliest_ = kNeverKey;
  }

 private:
  std::vector<Message> messages_;
  EventKey earliest_ = kNeverKey;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_MESSAGES_SET_ASIDE_H_
