#ifndef RUBATO_RUNTIME_KERNEL_SPECULATION_HISTORY_H_
#define RUBATO_RUNTIME_KERNEL_SPECULATION_HISTORY_H_

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <functional>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "runtime/kernel/objects/object.h"
#include "transport/message.h"

namespace rubato::internal {

// A stretch of history. It is freed whole, once its latest event is committed.
struct Chunk {
  static constexpr size_t kBytes = 8192;

  EventKey first = 0;
  EventKey latest = 0;
  Record* head = nullptr;
  const char* end = nullptr;  // Of its records, once the next chunk is open.
  uint32_t live = 0;          // Records that have not been undone.
  // The records that leave something to do at commit, and bounds on their keys and on the keys of
  // the messages that they withhold.
  std::vector<Record*> chores;
  EventKey earliest_chore = kNeverKey;
  EventKey earliest_withheld = kNeverKey;
  std::vector<std::unique_ptr<char[]>> overflow;  // For what did not fit.
  size_t overflow_bytes = 0;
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

  // Has Commit show this record. `withheld` is the least key of the messages that it holds back.
  void AddChore(Record& record, EventKey withheld);

  static void MarkUndone(Record& record) {
    record.kind = Record::Kind::kUndone;
    --record.chunk->live;
  }

  // Every event from `floor` on has been undone, so no chunk need wait for a later one.
  void UndoneFrom(EventKey floor) {
    for (const auto& chunk : chunks_) chunk->latest = std::min(chunk->latest, floor - 1);
  }

  // Shows the chores before `bound`, in no order, and frees what is no longer needed.
  // `withheld_by` gives again what AddChore was told.
  void Commit(EventKey bound, const std::function<void(Record&)>& commit,
              const std::function<EventKey(Record&)>& withheld_by);

  // Whether any event that has not been undone lies in [from, to).
  bool AnyBetween(EventKey from, EventKey to) const;
  // At most the least key of any withheld message.
  EventKey EarliestWithheld() const;

  // The key by which about `events` events have run since `since`, or kNeverKey if fewer have.
  // Events far ahead do not count against nearer ones.
  EventKey Reach(EventKey since, size_t events) const;

  size_t bytes() const { return chunks_.size() * sizeof(Chunk) + overflow_bytes_; }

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
  void Recycle(std::unique_ptr<Chunk> chunk);

  char* next_ = nullptr;
  char* end_ = nullptr;
  Chunk* current_ = nullptr;
  std::vector<std::unique_ptr<Chunk>> chunks_;  // Sorted by `first`.
  std::vector<std::unique_ptr<Chunk>> spare_;
  size_t overflow_bytes_ = 0;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_SPECULATION_HISTORY_H_
