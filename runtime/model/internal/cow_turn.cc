#include "runtime/model/internal/cow_turn.h"

#include <algorithm>
#include <atomic>
#include <functional>
#include <new>
#include <vector>

#include "runtime/system/fault_guard.h"

namespace rubato::internal {
namespace {

constexpr size_t kMostUnsharedBytes = size_t{16} << 20;
constexpr size_t kFirstTidying = 1024;

struct Kept {
  std::vector<KeptBlock> shared;
  size_t next_tidying = kFirstTidying;
  std::vector<KeptBlock> unshared;
  uint64_t counted_turn = 0;
  size_t unshared_bytes = 0;  // Of that turn.
};
thread_local Kept blocks;

void Add(std::vector<KeptBlock>& list, KeptBlock kept) {
  try {
    list.push_back(kept);
    cow_turn.keeps_blocks = true;
  } catch (const std::bad_alloc&) {
    // A destructor is calling, and a leak is the only safe way out.
  }
}

// A block leaves the list before it is released, since releasing it may add others.
void ReleaseAll(std::vector<KeptBlock>& list) {
  while (!list.empty()) {
    const KeptBlock kept = list.back();
    list.pop_back();
    kept.release(kept.block);
  }
}

// One ownership is enough to keep a block, however many copies of it a handler drops.
void ReleaseRepeats(std::vector<KeptBlock>& list) {
  std::ranges::sort(list, std::less<>(), &KeptBlock::block);
  size_t size = 0;
  for (const KeptBlock kept : list) {
    if (size != 0 && list[size - 1].block == kept.block) {
      kept.release(kept.block);
    } else {
      list[size++] = kept;
    }
  }
  list.resize(size);
}

}  // namespace

uint64_t TakeRangeOfTurns() {
  static std::atomic<uint64_t> ranges = 0;
  return ++ranges * kTurnsInRange;
}

void KeepSharedBlock(KeptBlock kept) noexcept {
  const Shield shield;
  Add(blocks.shared, kept);
  if (blocks.shared.size() < blocks.next_tidying) return;
  ReleaseRepeats(blocks.shared);
  blocks.next_tidying = std::max(kFirstTidying, 2 * blocks.shared.size());
}

void KeepUnsharedBlock(KeptBlock kept, size_t bytes) noexcept {
  const Shield shield;
  if (std::exchange(blocks.counted_turn, cow_turn.number) != cow_turn.number) {
    blocks.unshared_bytes = 0;
  }
  if (blocks.unshared_bytes >= kMostUnsharedBytes) return kept.release(kept.block);
  blocks.unshared_bytes += bytes;
  Add(blocks.unshared, kept);
}

void ReleaseKeptBlocks() noexcept {
  const Shield shield;
  // These die in every run, so what they alone shared with the state may thaw. Whether the others
  // die depends on saved states and on other threads, so they wait for a turn that froze nothing.
  ReleaseAll(blocks.unshared);
  BeginTurn(false);
  ReleaseAll(blocks.shared);
  blocks.next_tidying = kFirstTidying;
  cow_turn.keeps_blocks = false;
}

}  // namespace rubato::internal
