#include "runtime/kernel/messages/pending_set.h"

#include <bit>
#include <utility>

namespace rubato::internal {
namespace {

constexpr size_t kRoomAfterRun = 256;
// A bucket with more would not be sorted within the cache.
constexpr size_t kCrowded = 8192;
// More buckets would spread the writes over more cache lines than stay in it.
constexpr size_t kMaxBuckets = 1024;
constexpr size_t kMessagesPerBucket = 8;
// A crowded bucket is cut into longer runs, since prefetching sees only to the end of one.
constexpr size_t kMessagesPerPiece = 1024;

constexpr Message kSentinel = {~uint64_t{0}, ~uint64_t{0}, 0, {}};

constexpr auto kLater = [](const Message& a, const Message& b) { return a.key() > b.key(); };

size_t Count(const MessageList& list) {
  size_t count = 0;
  list.ForEachBlock([&](std::span<const Message> messages) { count += messages.size(); });
  return count;
}

}  // namespace

PendingSet::PendingSet() {
  finest_ = rungs_.data();
  finest_->limit = ~uint64_t{0};
  finest_->buckets.resize(1);
  ResetRun(0);
}

void PendingSet::PushAside(const Message& message) {
  aside_.push_back(message);
  unheaped_key_ = std::min(unheaped_key_, message.key());
  aside_key_ = std::min(aside_key_, unheaped_key_);
}

std::span<Message> PendingSet::PopSlowly(EventKey limit) {
  const EventKey key = Settle();
  if (key >= limit) return {};
  if (key < aside_key_) return PopBundle(limit);
  scratch_.clear();
  while (next_->key() == key) scratch_.push_back(*next_++);
  while (!heap_.empty() && heap_.front().key() == key) {
    std::ranges::pop_heap(heap_, kLater);
    scratch_.push_back(heap_.back());
    heap_.pop_back();
  }
  aside_key_ = std::min(unheaped_key_, heap_.empty() ? kEmpty : heap_.front().key());
  size_ -= scratch_.size();
  return scratch_;
}

EventKey PendingSet::Settle() {
  while (size_ != 0) {
    const EventKey least = std::min(next_->key(), aside_key_);
    if (least == kEmpty) {
      OpenNextBucket();
      continue;
    }
    if (least != unheaped_key_) return least;
    if ((run_end_ - next_) + std::ssize(heap_) + std::ssize(aside_) <= kFew) {
      MessageList messages;
      GatherFront(messages);
      SortIntoRun(messages);
      continue;
    }
    // Regrouping costs a pass over all of these, so it waits until the heap has cost as much.
    heaped_ += aside_.size();
    const size_t involved = (run_end_ - next_) + heap_.size() + aside_.size();
    const bool has_rung = finest_ != &rungs_.back() || finest_->spent();
    if (has_rung && heaped_ > kFew && heaped_ * 2 > involved) {
      Regroup();
      continue;
    }
    // With no rung left, it is all or nothing.
    if (!has_rung && (overflowed_ += aside_.size()) > size_ + kFew) {
      Refill(GatherAll(), kMessagesPerBucket);
      continue;
    }
    moves_ += std::ssize(aside_);
    for (const Message& message : aside_) {
      heap_.push_back(message);
      std::ranges::push_heap(heap_, kLater);
    }
    aside_.clear();
    unheaped_key_ = kEmpty;
  }
  return kEmpty;
}

void PendingSet::OpenNextBucket() {
  Rung& rung = *finest_;
  while (rung.next < rung.last && rung.buckets[rung.next].empty()) ++rung.next;
  MessageList messages = std::exchange(rung.buckets[rung.next], {});
  if (rung.next == rung.last) {
    if (!messages.empty()) return Refill(messages, kMessagesPerBucket);
    buckets_start_ = rung.limit;
    --finest_;
    return;
  }
  buckets_start_ = std::min(rung.limit, rung.start + (++rung.next << rung.shift));
  if (size_ > kCrowded && finest_ != &rungs_.back() && Count(messages) > kCrowded) {
    (++finest_)->limit = buckets_start_;
    return Refill(messages, kMessagesPerPiece);
  }
  SortIntoRun(messages);
}

void PendingSet::Refill(MessageList messages, size_t per_bucket) {
  size_t count = 0;
  uint64_t least = ~uint64_t{0};
  uint64_t most = 0;
  messages.ForEachBlock([&](std::span<const Message> block) {
    count += block.size();
    for (const Message& message : block) {
      least = std::min(least, message.tick);
      most = std::max(most, message.tick);
    }
  });
  moves_ += static_cast<int64_t>(count);
  Rung& rung = *finest_;
  const bool sort_now = count <= kFew || least == most;
  rung.start = buckets_start_ = count <= kFew ? rung.limit : sort_now ? most + 1 : least;
  const size_t buckets = std::bit_floor(std::min(count / per_bucket + 1, kMaxBuckets));
  rung.shift =
      std::max(0, static_cast<int>(std::bit_width(most - least)) - std::countr_zero(buckets));
  rung.next = 0;
  rung.last = sort_now ? 0 : ((most - least) >> rung.shift) + 1;
  if (rung.buckets.size() <= rung.last) rung.buckets.resize(rung.last + 1);
  if (sort_now) return SortIntoRun(messages);
  messages.Drain(blocks_, [&](std::span<const Message> block) {
    for (const Message& message : block) rung.BucketOf(message.tick).Add(message, blocks_);
  });
}

void PendingSet::SortIntoRun(MessageList& messages) {
  scratch_.clear();
  messages.Drain(blocks_, [&](std::span<const Message> block) {
    scratch_.insert(scratch_.end(), block.begin(), block.end());
  });
  moves_ += std::ssize(scratch_);
  ResetRun(scratch_.size());
  sorter_.Sort(scratch_, next_);
}

void PendingSet::Regroup() {
  MessageList messages;
  GatherFront(messages);
  if (!finest_->spent()) (++finest_)->limit = buckets_start_;
  Refill(messages, kMessagesPerBucket);
}

void PendingSet::GatherFront(MessageList& messages) {
  for (const auto part : {std::span(next_, run_end_), std::span(aside_), std::span(heap_)}) {
    for (const Message& message : part) messages.Add(message, blocks_);
  }
  aside_.clear();
  heap_.clear();
  aside_key_ = unheaped_key_ = kEmpty;
  ResetRun(0);
}

void PendingSet::GatherRung(MessageList& messages) {
  for (size_t i = finest_->next; i <= finest_->last; ++i) {
    finest_->buckets[i].Drain(blocks_, [&](std::span<const Message> block) {
      for (const Message& message : block) messages.Add(message, blocks_);
    });
  }
}

void PendingSet::ResetRun(size_t size) {
  if (run_.size() <= size + kRoomAfterRun) run_.resize(size + kRoomAfterRun + 1);
  run_limit_ = run_.data() + size + kRoomAfterRun;
  foreseen_ = next_ = run_.data();
  run_end_ = next_ + size;
  *run_end_ = kSentinel;
  heaped_ = 0;
}

void PendingSet::Scan(EventKey limit, const std::function<bool(const Message&)>& visit,
                      size_t most) const {
  bool more = true;
  const auto show = [&](std::span<const Message> messages) {
    for (const Message& message : messages) {
      if (!more) break;
      ++moves_;
      more = (message.key() >= limit || visit(message)) && --most > 0;
    }
    return more;
  };
  show({next_, run_end_});
  show(aside_);
  show(heap_);
  for (size_t depth = finest_ - rungs_.data() + 1; depth-- > 0;) {
    const Rung& rung = rungs_[depth];
    for (size_t i = rung.next; i <= rung.last; ++i) {
      const uint64_t start = std::min(rung.limit, rung.start + (i << rung.shift));
      if (!more || EventKey{start} << 64 >= limit) return;
      rung.buckets[i].ForEachBlockWhile(show);
    }
  }
}

MessageList PendingSet::GatherAll() {
  MessageList messages;
  GatherFront(messages);
  for (; finest_ != rungs_.data(); --finest_) GatherRung(messages);
  GatherRung(messages);
  finest_->start = finest_->next = finest_->last = buckets_start_ = 0;
  overflowed_ = 0;
  return messages;
}

std::vector<Message> PendingSet::TakeAll() {
  MessageList messages = GatherAll();
  moves_ += static_cast<int64_t>(size_);
  std::vector<Message> all;
  all.reserve(std::exchange(size_, 0));
  messages.Drain(blocks_, [&](std::span<const Message> block) {
    all.insert(all.end(), block.begin(), block.end());
  });
  return all;
}

}  // namespace rubato::internal
