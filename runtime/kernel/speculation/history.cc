#include "runtime/kernel/speculation/history.h"

#include <algorithm>
#include <functional>
#include <utility>

namespace rubato::internal {
namespace {

constexpr size_t kMaxSpareChunks = 1024;
constexpr size_t kLikelyChunks = 16;
constexpr size_t kCachedChunks = 32;

}  // namespace

History::~History() {
  for (const auto& [first, chunk] : by_first_) delete chunk;
}

void* History::OpenChunk(EventKey first, size_t bytes) {
  if (spare_.empty()) spare_.push_back(std::make_unique_for_overwrite<Chunk>());
  if (current_ != nullptr) {
    current_->end = next_;
    closed_live_ += current_->live;
    current_->by_due = by_due_.emplace_hint(by_due_.end(), current_->due(), current_);
  }
  current_ = spare_.back().release();
  spare_.pop_back();
  account_.Charge(sizeof(Chunk));
  current_->latest = first;
  current_->by_first = by_first_.emplace_hint(by_first_.end(), first, current_);
  next_ = current_->memory;
  end_ = next_ + Chunk::kBytes;
  return current_->head = static_cast<Record*>(Allocate(bytes));
}

void* History::Overflow(size_t bytes) {
  end_ = next_;  // The next record opens a chunk, so a chunk's overflow is that of one event.
  current_->overflow_bytes += bytes;
  account_.Charge(bytes);
  return current_->overflow.emplace_back(std::make_unique_for_overwrite<char[]>(bytes)).get();
}

template <typename Visit>
void History::ForEachIn(const Chunk& chunk, Visit visit) const {
  const char* end = &chunk == current_ ? next_ : chunk.end;
  for (Record* record = chunk.head; chunk.live != 0;) {
    if (record->kind != Record::Kind::kUndone) visit(record->key());
    // A record whose tail has overflowed is its chunk's last.
    char* next = reinterpret_cast<char*>(record->tail + record->output_count) +
                 Aligned(record->effect_bytes);
    if (!std::less<>()(chunk.memory, next) || !std::less<>()(next, end)) break;
    record = reinterpret_cast<Record*>(next);
  }
}

void History::Commit(EventKey bound, absl::FunctionRef<void(Record&)> commit) {
  for (Chunk* chunk : stale_) {
    ++visits_;
    chunk->stale = false;
    chunk->latest = 0;
    ForEachIn(*chunk, [chunk](EventKey key) { chunk->latest = std::max(chunk->latest, key); });
    if (chunk == current_) continue;
    by_due_.erase(chunk->by_due);
    chunk->by_due = by_due_.emplace(chunk->due(), chunk);
  }
  stale_.clear();
  while (!by_due_.empty() && by_due_.begin()->first < bound) {
    auto node = by_due_.extract(by_due_.begin());
    Chunk& chunk = *node.mapped();
    if (CommitIn(chunk, bound, commit)) continue;
    node.key() = chunk.due();
    chunk.by_due = by_due_.insert(std::move(node));
  }
  if (current_ != nullptr && current_->due() < bound) CommitIn(*current_, bound, commit);
}

bool History::CommitIn(Chunk& chunk, EventKey bound, absl::FunctionRef<void(Record&)> commit) {
  ++visits_;
  // A long history has left the cache, and so have the payloads that it is about to free.
  if (by_first_.size() > kCachedChunks && chunk.latest < bound) {
    for (Record* record : chunk.actions) __builtin_prefetch(record);
    for (Record* record : chunk.actions) {
      for (const std::span<Message> messages : {record->inputs(), record->outputs()}) {
        if (!messages.empty() && messages.front().out_of_line())
          __builtin_prefetch(messages.front().block(), 1);
      }
    }
  }
  chunk.earliest_action = kNeverKey;
  std::erase_if(chunk.actions, [&](Record* record) {
    if (record->kind == Record::Kind::kUndone) return true;
    if (record->key() < bound) {
      commit(*record);
      return true;
    }
    chunk.earliest_action = std::min(chunk.earliest_action, record->key());
    return false;
  });
  if (chunk.latest >= bound) return false;
  Recycle(chunk);
  return true;
}

void History::Recycle(Chunk& chunk) {
  std::unique_ptr<Chunk> owned(&chunk);
  by_first_.erase(chunk.by_first);
  if (&chunk == current_) {
    end_ = next_;
    current_ = nullptr;
  } else {
    closed_live_ -= chunk.live;
  }
  account_.Refund(sizeof(Chunk) + std::exchange(chunk.overflow_bytes, 0));
  chunk.overflow.clear();
  chunk.live = 0;
  if (spare_.size() < kMaxSpareChunks) spare_.push_back(std::move(owned));
}

bool History::AnyBetween(EventKey from, EventKey to) const {
  bool found = false;
  const auto search = [&](const Chunk& chunk) {
    if (found || chunk.latest < from) return;
    ForEachIn(chunk, [&](EventKey key) { found |= key >= from && key < to; });
  };
  if (!by_due_.empty() && by_due_.begin()->first >= from && by_due_.begin()->first < to) {
    search(*by_due_.begin()->second);
  }
  auto earlier = by_first_.lower_bound(to);
  auto later = earlier;
  for (size_t i = 0; i < kLikelyChunks && !found; ++i) {
    if (earlier != by_first_.begin()) search(*(--earlier)->second);
    if (later != by_first_.end()) search(*(later++)->second);
  }
  if (current_ != nullptr) search(*current_);
  return found;
}

std::vector<EventKey> History::EventsFrom(EventKey floor) const {
  std::vector<EventKey> keys;
  for (const auto& [first, chunk] : by_first_) {
    if (chunk->latest < floor) continue;
    ForEachIn(*chunk, [&](EventKey key) {
      if (key >= floor) keys.push_back(key);
    });
  }
  return keys;
}

EventKey History::Reach(EventKey since, size_t events) const {
  if (closed_live_ + (current_ != nullptr ? current_->live : 0) < events) return kNeverKey;
  size_t counted = 0;
  for (auto at = by_first_.lower_bound(since); at != by_first_.end(); ++at) {
    counted += at->second->live;
    if (counted >= events) return at->first;
  }
  return kNeverKey;
}

}  // namespace rubato::internal
