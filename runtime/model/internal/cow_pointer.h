#ifndef RUBATO_RUNTIME_MODEL_INTERNAL_COW_POINTER_H_
#define RUBATO_RUNTIME_MODEL_INTERNAL_COW_POINTER_H_

// The pointer behind Cow, CowVector and CowMap. It points to a *block*: a value and a count of its
// owners. Whether Mutable moves the value, which a model sees through an earlier reference, depends
// only on what the model did, and never on saved states, rollbacks or other threads.
//
// A block that is not frozen has at most one owner in a running state. Any others are the runtime's
// copies, and Mutable *separates* it from them: they get the new copy, and the value stays put.
// They are all on one thread, so counting them takes no atomic instruction.
//
// A copy that the model makes separates the block too, and then *freezes* it. Mutable always copies
// a frozen block, even for its last owner, since who is last may depend on timing. All that a
// frozen block points to is as good as frozen, and only such blocks are seen by several threads.
//
// A block *belongs to the turn* (see cow_turn.h) that made, changed or froze it. The runtime's
// copies never share such a block, so its count is that of a sequential run. That lets it *thaw* if
// it is back to one owner within that turn, so a temporary copy leaves no trace.

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <type_traits>
#include <utility>

#include "runtime/codec/heap_bytes.h"
#include "runtime/model/internal/cow_turn.h"
#include "runtime/model/internal/recycler.h"

namespace rubato::internal {

// A value that no model can refer to may change its address, which saves an indirection.
enum class CowAddress { kStays, kMayChange };

struct Recycled {
  static void* operator new(size_t bytes) { return TakeBlock(bytes); }
  static void operator delete(void* memory, size_t bytes) { ReturnBlock(memory, bytes); }
};

// A T that points to further blocks may have RubatoUnlink(), to let go of them as soon as it has no
// owner, though it is kept for the references into it.
template <typename T, CowAddress kAddress = CowAddress::kStays>
class CowPointer {
 public:
  CowPointer() = default;
  explicit CowPointer(T&& value) : block_(new Block(std::move(value))) {}
  CowPointer(const CowPointer& other) : block_(other ? other.Share() : nullptr) {}
  CowPointer(CowPointer&& other) noexcept : block_(std::exchange(other.block_, nullptr)) {}
  CowPointer& operator=(CowPointer other) noexcept {
    std::swap(block_, other.block_);
    return *this;
  }
  ~CowPointer() {
    if (block_ != nullptr) Drop(block_);
  }

  // Null stands for a default value.
  explicit operator bool() const { return block_ != nullptr; }
  const T& operator*() const { return block_ != nullptr ? block_->value() : Default(); }
  const T* operator->() const { return &**this; }

  T& Mutable() {
    if (block_ == nullptr || block_->Owners() != kOwner) Unshare();
    block_->turn.store(cow_turn.number, std::memory_order_relaxed);
    return block_->value();
  }

  // These two are for a pointer that is not null. Freeze is for good, and needs the only owner.
  bool frozen() const { return (block_->Owners() & kFrozen) != 0; }
  void Freeze() {
    block_->owners.store(kOwner | kFrozen, std::memory_order_relaxed);
    block_->turn.store(kNoTurn, std::memory_order_relaxed);
  }

 private:
  friend struct CopyOnWrite<CowPointer>;

  static constexpr uint64_t kFrozen = 1;
  static constexpr uint64_t kOwner = 2;
  static constexpr uint64_t kNoTurn = ~uint64_t{0};
  static constexpr bool kStays = kAddress == CowAddress::kStays;

  struct Box : Recycled {
    explicit Box(const T& value) : value(value) {}
    explicit Box(T&& value) : value(std::move(value)) {}
    T value;
  };

  struct Block : Recycled {
    explicit Block(const T& from) : held(Hold(from)) {}
    explicit Block(T&& from) : held(Hold(std::move(from))) {}

    template <typename From>
    static auto Hold(From&& from) {
      if constexpr (kStays) {
        return std::unique_ptr<Box>(new Box(std::forward<From>(from)));
      } else {
        return T(std::forward<From>(from));
      }
    }
    T& value() {
      if constexpr (kStays) {
        return held->value;
      } else {
        return held;
      }
    }
    uint64_t Owners() const { return owners.load(std::memory_order_acquire); }
    bool OfThisTurn() const { return turn.load(std::memory_order_relaxed) == cow_turn.number; }

    std::atomic<uint64_t> owners = kOwner;  // kOwner for each, plus kFrozen.
    std::atomic<uint64_t> turn = cow_turn.number;
    std::conditional_t<kStays, std::unique_ptr<Box>, T> held;
  };

  static const T& Default() {
    static const T value{};
    return value;
  }

  // HeapBytes<T>, if T is part of some state. Only then is it known to compile.
  static inline size_t (*heap_bytes_)(const T&, Blocks) = nullptr;

  static size_t BytesOf(Block& block, Blocks blocks) {
    constexpr size_t kGuess = std::is_trivially_copyable_v<T> ? 0 : size_t{64} << 10;
    return Allocated(sizeof block) + (kStays ? Allocated(sizeof(Box)) : 0) +
           (heap_bytes_ != nullptr ? heap_bytes_(block.value(), blocks) : kGuess);
  }

  // A block with a copy of the value, for the runtime's copies.
  Block* CopyForRuntime() const {
    const Copying<CopyFor::kSaving> copying;
    auto* copy = new Block(std::as_const(block_->value()));
    copy->turn.store(kNoTurn, std::memory_order_relaxed);
    CountBytesCopiedOnWrite(BytesOf(*copy, Blocks::kNone));
    return copy;
  }

  void Separate() const {
    Block* own = CopyForRuntime();
    if constexpr (kStays) std::swap(own->held, block_->held);
    Release(std::exchange(block_, own));
  }

  [[gnu::noinline]] void Unshare() {
    if (block_ != nullptr && !frozen()) return Separate();
    CowPointer old;
    old.block_ = std::exchange(block_, new Block(**this));
    // A saved state may be left as the only owner.
    if (old && !old.block_->OfThisTurn()) CountBytesCopiedOnWrite(BytesOf(*block_, Blocks::kNone));
  }

  // The block for a copy of this pointer.
  Block* Share() const {
    const uint64_t owners = block_->Owners();
    if (cow_turn.copies_for != CopyFor::kSaving || (owners & kFrozen) != 0 ||
        block_->OfThisTurn()) {
      return ShareSlowly(owners);
    }
    block_->owners.store(owners + kOwner, std::memory_order_relaxed);
    return block_;
  }

  [[gnu::noinline]] Block* ShareSlowly(uint64_t owners) const {
    if (cow_turn.copies_for == CopyFor::kMoving && (owners & kFrozen) == 0) {
      return new Block(std::as_const(block_->value()));
    }
    if (cow_turn.copies_for != CopyFor::kModel) {
      if (cow_turn.in_handler && block_->OfThisTurn()) return CopyForRuntime();
      block_->owners.fetch_add(kOwner, std::memory_order_relaxed);
      return block_;
    }
    if ((owners & kFrozen) == 0 && owners != kOwner) {
      Separate();
      owners = kOwner;
    }
    // Other threads may be copying this very pointer, if it is inside something constant.
    while (!block_->owners.compare_exchange_weak(owners, (owners + kOwner) | kFrozen)) {
    }
    if ((owners & kFrozen) == 0) block_->turn.store(cow_turn.number, std::memory_order_relaxed);
    return block_;
  }

  static void Drop(Block* block) { cow_turn.in_handler ? DropInHandler(block) : Release(block); }

  [[gnu::noinline]] static void DropInHandler(Block* block) {
    const uint64_t owners = block->Owners();
    if (!block->OfThisTurn()) {
      if (owners != kOwner && (owners & kFrozen) == 0) {
        CountBytesCopiedOnWrite(BytesOf(*block, Blocks::kUnshared));
      }
      return KeepSharedBlock({block, &Release});
    }
    if (!kStays || owners >= 2 * kOwner) return Release(block);
    if constexpr (requires { block->value().RubatoUnlink(); }) block->value().RubatoUnlink();
    KeepUnsharedBlock({block, &Release}, BytesOf(*block, Blocks::kNone));
  }

  static void Release(void* erased) {
    auto* block = static_cast<Block*>(erased);
    const uint64_t owners = block->Owners();
    if (owners == kOwner || (owners & kFrozen) != 0) return ReleaseSlowly(block, owners);
    block->owners.store(owners - kOwner, std::memory_order_relaxed);
  }

  [[gnu::noinline]] static void ReleaseSlowly(Block* block, uint64_t owners) {
    while (owners >= 2 * kOwner) {
      const bool thaws = owners == (2 * kOwner | kFrozen) && block->OfThisTurn();
      if (block->owners.compare_exchange_weak(owners, thaws ? kOwner : owners - kOwner)) return;
    }
    delete block;
  }

  mutable Block* block_ = nullptr;  // Even a copy of the pointer may separate its block.
};

template <typename T, CowAddress kAddress>
struct CopyOnWrite<CowPointer<T, kAddress>> {
  using Held = T;
  using Pointer = CowPointer<T, kAddress>;

  static size_t HeapBytes(const Pointer& pointer, Blocks blocks) {
    static_cast<void>(kIsPartOfAState);
    if (blocks == Blocks::kNone || !pointer || pointer.block_->Owners() >= 2 * Pointer::kOwner) {
      return 0;
    }
    return Pointer::BytesOf(*pointer.block_, blocks);
  }

 private:
  static inline const bool kIsPartOfAState = (Pointer::heap_bytes_ = &internal::HeapBytes<T>, true);
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_MODEL_INTERNAL_COW_POINTER_H_
