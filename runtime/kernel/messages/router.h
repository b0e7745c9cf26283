#ifndef RUBATO_RUNTIME_KERNEL_MESSAGES_ROUTER_H_
#define RUBATO_RUNTIME_KERNEL_MESSAGES_ROUTER_H_

#include <algorithm>
#include <cstdint>
#include <memory>
#include <span>

#include "runtime/kernel/messages/late_messages.h"
#include "runtime/kernel/messages/outbox.h"
#include "runtime/kernel/messages/pending_set.h"
#include "runtime/kernel/objects/directory.h"
#include "runtime/kernel/objects/locator.h"
#include "runtime/model/internal/payload_pool.h"
#include "runtime/records/counters.h"

namespace rubato::internal {

// Takes a message, with its payload, to the pending set or to the outbox. One that is due after
// the end is counted, and kept only for checkpoints.
class Router {
 public:
  Router(WorkerId self, const Directory& directory, const Locator* locator, EventKey end,
         PendingSet& pending, Outbox& outbox, PayloadPool& payloads, Counters& counters)
      : self_(self),
        own_start_(directory.share(self).row_start),
        own_length_(directory.workers() == 1 ? ~size_t{0} : directory.share(self).row_length),
        end_(end),
        directory_(directory),
        locator_(locator),
        pending_(pending),
        outbox_(outbox),
        payloads_(payloads),
        counters_(counters) {}

  void Send(std::span<const Message> messages) {
    counters_.messages += std::ssize(messages);
    for (const Message& message : messages) Route(message);
  }

  // Sends the antimessage of `message`.
  void Cancel(Message message) {
    ++counters_.antimessages;
    message.origin |= Message::kAnti;
    Route(message);
  }

  // Moves the end down to `end` for good.
  void EndAt(EventKey end) {
    end_ = std::min(end_, end);
    late_.reset();
  }
  void KeepLateMessages() { late_ = std::make_unique<LateMessages>(); }
  // Null unless they are kept.
  const LateMessages* late() const { return late_.get(); }
  // For a message that is due after the end.
  void Drop(const Message& message) {
    ++(message.anti() ? counters_.antimessages_past_end : counters_.messages_past_end);
    if (late_ != nullptr && message.key() < kNeverKey) late_->Add(message);
    payloads_.Release(message);
  }

  // Whether it would go to another worker.
  bool Leaves(const Message& message) const {
    return message.key() < end_ && OwnerOf(message.receiver()) != self_;
  }

 private:
  WorkerId OwnerOf(ObjectId id) const {
    if (locator_ == nullptr) [[likely]] {
      return directory_.OwnerOf(id);
    }
    return locator_->Find(id).worker;
  }

  [[gnu::always_inline]] void Route(const Message& message) {
    if (message.tick >= static_cast<uint64_t>(end_ >> 64)) [[unlikely]] {
      if (message.key() >= end_) return Drop(message);
    }
    const bool own = Index(message.receiver()) - own_start_ < own_length_;
    const WorkerId owner = own ? self_ : OwnerOf(message.receiver());
    if (owner == self_) {
      pending_.Push(message);
    } else {
      outbox_.Add(owner, message);
    }
  }

  WorkerId self_;
  size_t own_start_;  // A range of objects that are known to be here.
  size_t own_length_;
  EventKey end_;
  const Directory& directory_;
  const Locator* locator_;  // Null unless objects may migrate.
  PendingSet& pending_;
  Outbox& outbox_;
  PayloadPool& payloads_;
  Counters& counters_;
  std::unique_ptr<LateMessages> late_;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_MESSAGES_ROUTER_H_
