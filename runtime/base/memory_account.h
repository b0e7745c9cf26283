#ifndef RUBATO_RUNTIME_BASE_MEMORY_ACCOUNT_H_
#define RUBATO_RUNTIME_BASE_MEMORY_ACCOUNT_H_

#include <cstddef>
#include <cstdint>
#include <limits>
#include <new>

namespace rubato::internal {

struct Object;

// Thrown at a speculative event that takes too much memory, as a wrong loop may.
struct Overdrawn : std::bad_alloc {};

// The bytes that one worker holds because of the events that it has run. Whatever keeps such bytes
// charges them here, so one figure tells how near the worker is to --memory.
//
// A batch of events is given some *room*, and ends early once it has charged that much.
class MemoryAccount {
 public:
  void Charge(size_t bytes) { room_ -= static_cast<int64_t>(bytes); }
  void Refund(size_t bytes) { room_ += static_cast<int64_t>(bytes); }
  int64_t bytes() const { return ceiling_ - room_; }

  void Allow(int64_t room) {
    ceiling_ = bytes() + room;
    room_ = room;
  }
  // Takes room for bytes that are counted elsewhere, and so are never refunded.
  void TakeRoom(size_t bytes) {
    ceiling_ -= static_cast<int64_t>(bytes);
    Charge(bytes);
  }
  bool out_of_room() const { return room_ < 0; }

  // While `*event` is not null, an event is speculative, and may pass the room by only `bytes`.
  void LimitOverdraft(Object* const* event, int64_t bytes) {
    speculative_event_ = event;
    overdraft_ = bytes;
  }
  Object* const* speculative_event() const { return speculative_event_; }
  int64_t overdraft() const { return overdraft_; }
  // Call it before a handler's messages or output grow to take `bytes` that are not charged yet.
  void Check(size_t bytes) const {
    if (room_ - static_cast<int64_t>(bytes) < -overdraft_ && *speculative_event_ != nullptr) {
      throw Overdrawn();
    }
  }

 private:
  Object* const* speculative_event_ = nullptr;
  int64_t overdraft_ = std::numeric_limits<int64_t>::max();
  int64_t room_ = 0;
  int64_t ceiling_ = 0;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_BASE_MEMORY_ACCOUNT_H_
