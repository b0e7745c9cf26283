#ifndef RUBATO_RUNTIME_KERNEL_MESSAGES_PENDING_SET_H_
#define RUBATO_RUNTIME_KERNEL_MESSAGES_PENDING_SET_H_

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "runtime/kernel/messages/message_list.h"
#include "runtime/kernel/messages/message_sort.h"
#include "transport/message.h"

namespace rubato::internal {

// A worker's unprocessed messages: a ladder queue that also takes messages for the past.
//
// Most messages wait unsorted in the time buckets of a *rung*. When a bucket comes up, it is sorted
// once into the *run*, or if it is crowded, spread over a finer rung. Each rung is sized for the
// messages that it starts with, so nothing needs tuning, and far outliers rest in the coarse ones.
// A message that is due before the buckets waits *aside*, and joins a small heap when its turn
// nears. If many do, they are regrouped with the run.
//
// Into a short run, a message is inserted at once. A rung that has only a few gives them all to the
// run, with all of its ticks, so a small model needs nothing else.
class PendingSet {
 public:
  static constexpr EventKey kEmpty = ~EventKey{0};

  PendingSet();

  size_t size() const { return size_; }

  // How often it has moved a message from one of its parts to another, or scanned one.
  int64_t moves() const { return moves_; }

  void Push(const Message& message) {
    ++size_;
    if (message.tick < buckets_start_) [[unlikely]] {
      if (run_end_ - next_ < kFew && run_end_ < run_limit_) return PushIntoRun(message);
      return PushAside(message);
    }
    Rung* rung = finest_;
    while (message.tick >= rung->limit) --rung;
    rung->BucketOf(message.tick).Add(message, blocks_);
  }

  // The least key, or kEmpty.
  EventKey Earliest() {
    if (next_->key() < aside_key_) return next_->key();
    return Settle();
  }

  // Removes all messages with the least key, if that is below `limit`. They are in no order, and
  // stay valid through Push but no other call.
  std::span<Message> PopBundle(EventKey limit) {
    const EventKey key = next_->key();
    if (key >= aside_key_) [[unlikely]] {
      return PopSlowly(limit);
    }
    if (key >= limit) return {};
    Message* first = next_;
    while ((++next_)->key() == key) {
    }
    size_ -= next_ - first;
    return {first, next_};
  }

  // At least the tick of the next bundle.
  uint64_t NextTick() const { return next_->tick; }

  // For prefetching: mostly nothing, and now and then a group of messages that are about to come
  // up. Misses in the TLB overlap only if they are issued together.
  std::span<const Message> Foresee() {
    if (foreseen_ - next_ > kLeastSight) return {};
    Message* first = std::max(foreseen_, next_);
    foreseen_ = first + std::min(run_end_ - first, kGroup);
    return {first, foreseen_};
  }

  // Shows messages, roughly from the earliest on, until `visit` returns false or all below `limit`
  // have been shown. It looks at no more than `most`.
  void Scan(EventKey limit, const std::function<bool(const Message&)>& visit,
            size_t most = ~size_t{0}) const;

  // Removes every message.
  std::vector<Message> TakeAll();

 private:
  // Covers the ticks in [start, limit). Its last bucket takes all that the others do not reach.
  struct Rung {
    MessageList& BucketOf(uint64_t tick) {
      return buckets[std::min((tick - start) >> shift, last)];
    }
    // Whether it has given all its ticks to the run.
    bool spent() const { return start == limit; }

    uint64_t start = 0;
    uint64_t limit = 0;
    int shift = 0;
    uint64_t last = 0;
    uint64_t next = 0;  // The buckets before it are spent.
    std::vector<MessageList> buckets;
  };
  // So few messages are not worth a rung.
  static constexpr ptrdiff_t kFew = 24;
  static constexpr size_t kMaxRungs = 32;
  static constexpr ptrdiff_t kLeastSight = 8;
  static constexpr ptrdiff_t kGroup = 32;

  void PushIntoRun(const Message& message) {
    const EventKey key = message.key();
    Message* place = run_end_++;
    run_end_->tick = run_end_->target = ~uint64_t{0};
    for (; place != next_ && place[-1].key() > key; --place) *place = place[-1];
    // Word by word, since a wider load would wait for the stores that have just made the message.
    place->tick = message.tick;
    place->target = message.target;
    place->origin = message.origin;
    place->payload = message.payload;
  }
  void PushAside(const Message& message);
  std::span<Message> PopSlowly(EventKey limit);
  // Brings the least key to the head of the run or the top of the heap, and returns it.
  EventKey Settle();
  void OpenNextBucket();
  // Shapes the finest rung around `messages`, and moves them into it.
  void Refill(MessageList messages, size_t per_bucket);
  void SortIntoRun(MessageList& messages);
  void Regroup();
  // Empties every part into one list.
  MessageList GatherAll();
  void GatherFront(MessageList& messages);
  void GatherRung(MessageList& messages);
  void ResetRun(size_t size);

  Message* next_ = nullptr;      // In the run, which is followed by a key of kEmpty.
  EventKey aside_key_ = kEmpty;  // The least of `aside_` and `heap_`.
  uint64_t buckets_start_ = 0;   // Every earlier tick is in the run, aside or in the heap.
  Rung* finest_ = nullptr;
  size_t size_ = 0;
  BlockPool blocks_;

  std::vector<Message> run_;
  Message* run_end_ = nullptr;
  Message* run_limit_ = nullptr;  // As far as the run can creep before it has to be moved back.
  Message* foreseen_ = nullptr;
  std::vector<Message> aside_;
  EventKey unheaped_key_ = kEmpty;  // The least of `aside_` alone.
  std::vector<Message> heap_;
  size_t heaped_ = 0;      // Messages that have passed through the heap since the run was made.
  size_t overflowed_ = 0;  // Those that did so because no rung was free.
  mutable int64_t moves_ = 0;
  std::vector<Message> scratch_;
  KeySorter sorter_;
  std::array<Rung, kMaxRungs> rungs_;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_MESSAGES_PENDING_SET_H_
