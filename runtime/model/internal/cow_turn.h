#ifndef RUBATO_RUNTIME_MODEL_INTERNAL_COW_TURN_H_
#define RUBATO_RUNTIME_MODEL_INTERNAL_COW_TURN_H_

// Tells a Cow who is using it. A thread's time is divided into *turns*: one event's handlers, one
// operation of the runtime on a state, or what comes after those, such as Build.
//
// Each turn sets all of this anew, so nothing depends on the one before it having ended: a handler
// may be abandoned by longjmp.

#include <cstddef>
#include <cstdint>
#include <utility>

namespace rubato::internal {

// Why a Cow is being copied.
enum class CopyFor : uint8_t {
  kModel,
  kSaving,  // The runtime's copy, which stays on this thread.
  kMoving,  // In place of a move, for a type that has none. Any thread may destroy the original.
};

struct CowTurn {
  // No two turns of a process have the same number, except that each thread's first has 0.
  uint64_t number;
  bool in_handler;
  CopyFor copies_for;
  bool keeps_blocks;  // Some wait for the end of a handler.
};
inline constinit thread_local CowTurn cow_turn{};

// A thread takes numbers for its turns in ranges of this size.
inline constexpr uint64_t kTurnsInRange = uint64_t{1} << 32;
uint64_t TakeRangeOfTurns();

inline void BeginTurn(bool in_handler) {
  if (cow_turn.number % kTurnsInRange == 0) [[unlikely]] {
    cow_turn.number = TakeRangeOfTurns();
  }
  ++cow_turn.number;
  cow_turn.in_handler = in_handler;
  cow_turn.copies_for = CopyFor::kModel;
}

// A handler's references stay valid until it ends, so the blocks that it drops are kept until then.
// Both calls take over one ownership of `block`, which `release` gives up.
struct KeptBlock {
  void* block;
  void (*release)(void* block);
};
// For a block that others may own too. There are no more of these than the state had blocks.
void KeepSharedBlock(KeptBlock kept) noexcept;
// For one with no other owner. A handler can make any number of these, so past some megabytes in
// one turn they are released at once.
void KeepUnsharedBlock(KeptBlock kept, size_t bytes) noexcept;
void ReleaseKeptBlocks() noexcept;

struct HandlerTurn {
  HandlerTurn() { BeginTurn(true); }
  HandlerTurn(const HandlerTurn&) = delete;
  HandlerTurn& operator=(const HandlerTurn&) = delete;
  ~HandlerTurn() {
    if (cow_turn.keeps_blocks) [[unlikely]] {
      ReleaseKeptBlocks();
    }
    cow_turn.in_handler = false;
  }
};

struct RuntimeTurn {
  RuntimeTurn() { BeginTurn(false); }
};

template <CopyFor kPurpose>
class Copying {
 public:
  Copying() : before_(std::exchange(cow_turn.copies_for, kPurpose)) {}
  Copying(const Copying&) = delete;
  Copying& operator=(const Copying&) = delete;
  ~Copying() { cow_turn.copies_for = before_; }

 private:
  CopyFor before_;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_MODEL_INTERNAL_COW_TURN_H_
