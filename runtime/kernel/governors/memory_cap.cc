#include "runtime/kernel/governors/memory_cap.h"

#include <algorithm>
#include <bit>
#include <cstdlib>
#include <stdexcept>

#include "runtime/base/text.h"

namespace rubato::internal {
namespace {

// Smaller changes are not worth taking the shared cache line from the other workers.
constexpr int64_t kPublishedShare = 256;
constexpr size_t kShortReach = 64;
// One round takes messages back, the next annihilates them, and the next reports the relief.
constexpr int kHopelessRounds = 5;

}  // namespace

void MemoryCap::Update(size_t held, size_t sent) {
  const int64_t change = static_cast<int64_t>(held) - published_;
  if (std::abs(change) > cap_ / kPublishedShare || (change != 0 && Throttled())) {
    process_bytes_.fetch_add(change, std::memory_order_relaxed);
    published_ += change;
  }
  used_ = process_bytes_.load(std::memory_order_relaxed);
  in_transit_ += static_cast<int64_t>(sent);
}

bool MemoryCap::EndRound(const Gvt& gvt, int64_t flags, const TimeScale& scale) {
  if (gvt.time == Instant::Never()) flags = 0;
  in_transit_ = 0;
  run_flags_ = flags & (kMemoryTight | kMemoryOver);
  tight_rounds_ = run_flags_ != 0 ? tight_rounds_ + 1 : 0;
  hopeless_rounds_ =
      (flags & (kMemoryTight | kMemoryOver | kRanAhead)) == (kMemoryTight | kMemoryOver)
          ? hopeless_rounds_ + 1
          : 0;
  if (hopeless_rounds_ > kHopelessRounds) {
    throw std::runtime_error(Text("at time ", scale.ToUnits(gvt.time.tick),
                                  " the model's pending messages alone need more than the ", cap_,
                                  " bytes of --memory; raise it, or use more processes"));
  }
  // Cancelback visits every object, so it grows rarer while it does not help.
  return hopeless_rounds_ > 0 || (tight_rounds_ > 1 && std::has_single_bit(tight_rounds_));
}

Bounds MemoryCap::Restrict(Bounds bounds, const Gvt& gvt, const History& history) const {
  if (Flooding()) return {bounds.safe, Instant{}};
  const int64_t flags = Flags() | run_flags_;
  if (flags != 0) {
    // The strategy may be waiting for a worker that is held here, so the horizon stands in for it.
    const Instant limit = (flags & kMemoryOver) != 0 ? gvt.time.Next() : gvt.horizon;
    // Where objects migrate, not even the instant of GVT is safe, yet it has to run.
    return {std::max(bounds.safe, gvt.horizon),
            std::max(std::min(limit, gvt.horizon), std::min(bounds.limit, gvt.time.Next()))};
  }
  if (used_ > cap_ - cap_ / 4) {
    const Instant reach = InstantOf(history.Reach(KeyOf(gvt.time), kShortReach)).Next();
    bounds.limit = std::min(bounds.limit, std::max(bounds.safe, reach));
  }
  return bounds;
}

}  // namespace rubato::internal
