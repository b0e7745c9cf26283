#include "runtime/kernel/speculation/history.h"

#include <algorithm>
#include <utility>

namespace rubato::internal {
namespace {

constexpr size_t kMaxSpareChunks = 256;

}  // namespace

void* History::OpenChunk(EventKey first, size_t bytes) {
  if (current_ != nullptr) current_->end = next_;
  if (spare_.empty()) spare_.push_back(std::make_unique_for_overwrite<Chunk>());
  current_ = spare_.back().get();
  current_->first = current_->latest = first;
  next_ = current_->memory;
  end_ = next_ + Chunk::kBytes;
  chunks_.insert(std::ranges::upper_bound(chunks_, first, {}, &Chunk::first),
                 std::move(spare_.back()));
  spare_.pop_back();
  return current_->head = static_cast<Record*>(Allocate(bytes));
}

void* History::Overflow(size_t bytes) {
  end_ = next_;  // The next record opens a chunk, so a chunk's overflow is that of one event.
  current_->overflow_bytes += bytes;
  overflow_bytes_ += bytes;
  return current_->overflow.emplace_back(std::make_unique_for_overwrite<char[]>(bytes)).get();
}

void History::AddChore(Record& record, EventKey withheld) {
  current_->chores.push_back(&record);
  current_->earliest_chore = std::min(current_->earliest_chore, record.key());
  current_->earliest_withheld = std::min(current_->earliest_withheld, withheld);
}

void History::Commit(EventKey bound, const std::function<void(Record&)>& commit,
                     const std::function<EventKey(Record&)>& withheld_by) {
  for (std::unique_ptr<Chunk>& chunk : chunks_) {
    if (chunk->earliest_chore < bound) {
      chunk->earliest_chore = chunk->earliest_withheld = kNeverKey;
      std::erase_if(chunk->chores, [&](Record* record) {
        if (record->kind == Record::Kind::kUndone) return true;
        if (record->key() < bound) {
          commit(*record);
          return true;
        }
        chunk->earliest_chore = std::min(chunk->earliest_chore, record->key());
        chunk->earliest_withheld = std::min(chunk->earliest_withheld, withheld_by(*record));
        return false;
      });
    }
    if (chunk->latest < bound || chunk->live == 0) Recycle(std::move(chunk));
  }
  std::erase(chunks_, nullptr);
}

void History::Recycle(std::unique_ptr<Chunk> chunk) {
  if (chunk.get() == current_) {
    end_ = next_;
    current_ = nullptr;
  }
  overflow_bytes_ -= std::exchange(chunk->overflow_bytes, 0);
  chunk->overflow.clear();
  chunk->chores.clear();
  chunk->earliest_chore = chunk->earliest_withheld = kNeverKey;
  chunk->live = 0;
  if (spare_.size() < kMaxSpareChunks) spare_.push_back(std::move(chunk));
}

bool History::AnyBetween(EventKey from, EventKey to) const {
  for (const auto& chunk : chunks_) {
    if (chunk->live == 0 || chunk->latest < from) continue;
    const char* end = chunk.get() == current_ ? next_ : chunk->end;
    for (Record* record = chunk->head;;) {
      if (record->kind != Record::Kind::kUndone && record->key() >= from && record->key() < to) {
        return true;
      }
      // A record whose tail has overflowed is its chunk's last.
      char* next = reinterpret_cast<char*>(record->tail + record->output_count) +
                   Aligned(record->effect_bytes);
      if (!std::less<>()(chunk->memory, next) || !std::less<>()(next, end)) break;
      record = reinterpret_cast<Record*>(next);
    }
  }
  return false;
}

EventKey History::EarliestWithheld() const {
  EventKey earliest = kNeverKey;
  for (const auto& chunk : chunks_) earliest = std::min(earliest, chunk->earliest_withheld);
  return earliest;
}

EventKey History::Reach(EventKey since, size_t events) const {
  size_t counted = 0;
  for (const auto& chunk : chunks_) {
    if (chunk->first < since) continue;
    counted += chunk->live;
    if (counted >= events) return chunk->first;
  }
  return kNeverKey;
}

}  // namespace rubato::internal
