#ifndef RUBATO_TRANSPORT_BATCH_RING_H_
#define RUBATO_TRANSPORT_BATCH_RING_H_

#include <atomic>
#include <cstddef>
#include <utility>

#include "transport/batch.h"

namespace rubato::internal {

inline constexpr size_t kCacheLine = 64;

// A queue of batches from one thread to another. It is a ring of slots that grows by a slot
// instead of filling up, and shrinks again. Batches are swapped in and out, so their buffers travel
// back to the producer.
class BatchRing {
 public:
  BatchRing() {
    write_ = read_ = NewSlot();
    write_->next = write_;
  }
  BatchRing(const BatchRing&) = delete;
  BatchRing& operator=(const BatchRing&) = delete;
  ~BatchRing() {
    for (; slots_ > 0; --slots_) delete std::exchange(write_, write_->next);
  }

  // For the producer.
  size_t slots() const { return slots_; }

  // Leaves `batch` empty.
  void Push(Batch& batch) {
    // The slot at `write_` is always free. Its successor must be too before it is published, for
    // the consumer follows `next` as soon as it has read the slot.
    Slot* slot = write_;
    if (slot->next == slot || slot->next->full.load(std::memory_order_acquire)) {
      Slot* added = NewSlot();
      added->next = slot->next;
      slot->next = added;
    }
    while (slots_ > KeptSlots(batch) && !slot->next->next->full.load(std::memory_order_acquire)) {
      delete std::exchange(slot->next, slot->next->next);
      --slots_;
    }
    std::swap(slot->batch, batch);
    write_ = slot->next;
    slot->full.store(true, std::memory_order_seq_cst);
    batch.Clear();
  }

  // For the consumer.
  bool Ready() const { return read_->full.load(std::memory_order_seq_cst); }

  bool Pop(Batch& batch) {
    if (!Ready()) return false;
    Slot* slot = std::exchange(read_, read_->next);
    std::swap(slot->batch, batch);
    slot->full.store(false, std::memory_order_release);
    return true;
  }

 private:
  struct alignas(kCacheLine) Slot {
    std::atomic<bool> full = false;
    Slot* next = nullptr;
    Batch batch;
  };

  // A consumer that shares a core lets dozens of small batches pile up, time and again.
  static size_t KeptSlots(const Batch& batch) {
    const size_t bytes = batch.messages.size() * sizeof(Message) + batch.payloads.size();
    return bytes <= 2048 ? 128 : 4;
  }

  Slot* NewSlot() {
    ++slots_;
    return new Slot();
  }

  alignas(kCacheLine) Slot* write_ = nullptr;
  size_t slots_ = 0;
  alignas(kCacheLine) Slot* read_ = nullptr;
};

}  // namespace rubato::internal

#endif  // RUBATO_TRANSPORT_BATCH_RING_H_
