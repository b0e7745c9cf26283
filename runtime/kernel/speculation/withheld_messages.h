#ifndef RUBATO_RUNTIME_KERNEL_SPECULATION_WITHHELD_MESSAGES_H_
#define RUBATO_RUNTIME_KERNEL_SPECULATION_WITHHELD_MESSAGES_H_

#include <span>
#include <vector>

#include "absl/container/btree_map.h"
#include "absl/container/btree_set.h"
#include "runtime/kernel/shard/shard.h"

namespace rubato::internal {

// The messages that speculative events have for other workers, from some instant on. They leave
// when their event commits, so no antimessage follows them, unless they are let go early.
class WithheldMessages {
 public:
  explicit WithheldMessages(Shard& shard)
      : shard_(shard), from_(shard.settings.risk_free ? 0 : kNeverKey) {}

  // The first event whose messages it takes.
  EventKey from() const { return from_; }
  void MoveTo(EventKey from) { from_ = shard_.settings.risk_free ? 0 : from; }
  // Sends those of the events before that.
  void LetGoEarly();
  bool in_use() const { return from_ != kNeverKey || !by_event_.empty() || !let_go_.empty(); }

  // Takes over those of an event's messages that would leave the worker, and returns the rest.
  std::span<Message> Withhold(EventKey event, std::span<Message> sent);
  // Gives up the messages of an event that is undone, with their payloads. It cancels those that it
  // has let go.
  std::vector<Message> Withdraw(EventKey event);
  // Sends those of the events before `bound`.
  void Release(EventKey bound);

  // The least key of any, or kNeverKey.
  EventKey Earliest() const { return keys_.empty() ? kNeverKey : *keys_.begin(); }

 private:
  using ByEvent = absl::btree_multimap<EventKey, Message>;

  // Removes the messages from `first` up to the first whose event is `end` or later.
  std::vector<Message> Take(ByEvent::iterator first, EventKey end);

  Shard& shard_;
  EventKey from_;
  ByEvent by_event_;
  ByEvent let_go_;  // Copies, until their events commit.
  absl::btree_multiset<EventKey> keys_;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_SPECULATION_WITHHELD_MESSAGES_H_
