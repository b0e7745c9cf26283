#ifndef RUBATO_RUNTIME_KERNEL_SPECULATION_HISTORY_H_
#define RUBATO_RUNTIME_KERNEL_SPECULATION_HISTORY_H_

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <map>
#include <memory>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"
#include "runtime/base/memory_account.h"
#include "runtime/kernel/objects/object.h"
#include "transport/message.h"

namespace rubato::internal {

struct Chunk;
using ChunksByKey = std::multimap<EventKey, Chunk*>;

// A stretch of history. It is freed whole, once each of its events is committed or undone.
struct Chunk {
  static constexpr size_t kBytes = 8192;

  // Commit has nothing to do here until it passes this.
  EventKey due() const { return std::min(earliest_action, latest); }

  EventKey latest = 0;  // Of its records that have not been undone, unless it is stale.
  Record* head = nullptr;
  const char* end = nullptr;  // Of its records, once the next chunk is open.
  uint32_t live = 0;          // Records that have not been undone.
  bool stale = false;         // The latest has been undone.
  // The records with a *commit action*, which is output to write or memory to free, and a bound on
  // their keys.
  std::vector<Record*> actions;
  EventKey earliest_action = kNeverKey;
  std::vector<std::unique_ptr<char[]>> overflow;  // For what did not fit.
  size_t overflow_bytes = 0;
  ChunksByKey::iterator by_first;
  ChunksByKey::iterator by_due;
  alignas(Message) char memory[kBytes];
};

// What is needed to undo one speculative event. Its inputs follow it in memory, and then whatever
// was saved of the state. It owns the payloads of its inputs and outputs.
struct Record {
  enum class Kind : uint8_t {
    kChange,
    kQuery,    // It left the state alone, so none is saved.
    kWaiting,  // Nothing ran, for an antimessage among the inputs awaits its message.
    kUndone,
  };

  std::span<Message> inputs() { return {reinterpret_cast<Message*>(this + 1), input_count}; }
  void* saved() { return inputs().data() + input_count; }
  std::span<Message> outputs() const { return {tail, output_count}; }
  std::string_view effects() const {
    return {reinterpret_cast<const char*>(tail + output_count), effect_bytes};
  }
  EventKey key() { return inputs().front().key(); }

  Object before;  // Its `newest` chains the object's records, from the latest back.
  Chunk* chunk;
  Message* tail;
  uint32_t input_count;
  uint32_t output_count;
  uint32_t effect_bytes;
  Kind kind;
};

// A worker's speculative events, in the order that it ran them. Appending is a few stores, and
// fossil collection touches neither the objects nor the ordinary records.
class History {
 public:
  explicit History(MemoryAccount& account) : account_(account) {}
  History(const History&) = delete;
  History& operator=(const History&) = delete;
  ~History();

  // Starts the record of an event, with room for `saved_bytes`.
  Record& Begin(const Object& before, std::span<const Message> inputs, Record::Kind kind,
                size_t saved_bytes) {
    const size_t bytes = sizeof(Record) + inputs.size_bytes() + saved_bytes;
    const EventKey key = inputs.front().key();
    auto* record =
        new (bytes <= Room() ? std::exchange(next_, next_ + bytes) : OpenChunk(key, bytes))
            Record{before, current_, nullptr, static_cast<uint32_t>(inputs.size()), 0, 0, kind};
    CopyMessages(inputs, record->inputs().data());
    current_->latest = std::max(current_->latest, key);
    ++current_->live;
    return *record;
  }

  // Completes the record that was begun last.
  void End(Record& record, std::span<const Message> outputs, std::string_view effects) {
    record.tail = static_cast<Message*>(Allocate(outputs.size_bytes() + Aligned(effects.size())));
    record.output_count = outputs.size();
    CopyMessages(outputs, record.tail);
    if (effects.empty()) return;
    record.effect_bytes = effects.size();
    std::memcpy(record.tail + outputs.size(), effects.data(), effects.size());
  }

  // Has Commit show the record that was begun last.
  void AddCommitAction(Record& record) {
    current_->actions.push_back(&record);
    current_->earliest_action = std::min(current_->earliest_action, record.key());
  }

  void MarkUndone(Record& record) {
    Chunk& chunk = *record.chunk;
    record.kind = Record::Kind::kUndone;
    --chunk.live;
    if (&chunk != current_) --closed_live_;
    if (record.key() == chunk.latest && !std::exchange(chunk.stale, true)) stale_.push_back(&chunk);
  }

  // Shows the records before `bound` that have a commit action, in no order, and frees what is no
  // longer needed. It looks at no chunk that has nothing to do.
  void Commit(EventKey bound, absl::FunctionRef<void(Record&)> commit);

  // Whether it finds an event in [from, to) that has not been undone. It tries only the likely
  // chunks.
  bool AnyBetween(EventKey from, EventKey to) const;
  // Those from `floor` on that have not been undone, in no order.
  std::vector<EventKey> EventsFrom(EventKey floor) const;

  // The key by which about `events` events have run since `since`, or kNeverKey if fewer have.
  // Events far ahead do not count against nearer ones.
  EventKey Reach(EventKey since, size_t events) const;

  // How often Commit has looked at a chunk.
  int64_t visits() const { return visits_; }

 private:
  static void CopyMessages(std::span<const Message> messages, Message* to) {
    // Most events have one, and a call of memcpy would cost more than the copy.
    if (messages.size() == 1) [[likely]] {
      *to = messages.front();
    } else {
      std::ranges::copy(messages, to);
    }
  }

  static size_t Aligned(size_t bytes) { return (bytes + alignof(Message) - 1) & -alignof(Message); }
  size_t Room() const { return end_ - next_; }

  void* Allocate(size_t bytes) {
    if (bytes > Room()) [[unlikely]] {
      return Overflow(bytes);
    }
    return std::exchange(next_, next_ + bytes);
  }
  // Returns the place for its first record.
  void* OpenChunk(EventKey first, size_t bytes);
  void* Overflow(size_t bytes);
  // Shows the chunk's records that have not been undone.
  template <typename Visit>
  void ForEachIn(const Chunk& chunk, Visit visit) const;
  // Returns whether that has freed the chunk.
  bool CommitIn(Chunk& chunk, EventKey bound, absl::FunctionRef<void(Record&)> commit);
  void Recycle(Chunk& chunk);

  char* next_ = nullptr;
  char* end_ = nullptr;
  Chunk* current_ = nullptr;
  MemoryAccount& account_;
  ChunksByKey by_first_;  // Every chunk, by its first event. It owns them.
  ChunksByKey by_due_;    // All but the current one.
  std::vector<Chunk*> stale_;
  std::vector<std::unique_ptr<Chunk>> spare_;
  size_t closed_live_ = 0;  // The sum over all chunks but the current one.
  int64_t visits_ = 0;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_SPECULATION_HISTORY_H_
