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
constexpr int64_t kLeastRoomShare = 64;
constexpr size_t kShortReach = 64;
// One round takes messages back, the next annihilates them, and the next reports the relief.
constexpr int kHopelessRounds = 5;

}  // namespace

MemoryCap::MemoryCap(Shard& shard, Executor& executor, std::atomic<int64_t>& process_bytes)
    : shard_(shard),
      executor_(executor),
      cap_(static_cast<int64_t>(shard.settings.memory)),
      process_bytes_(process_bytes) {}

void MemoryCap::Measure() {
  const int64_t held = shard_.bytes();
  shard_.counters.peak_event_bytes = std::max(shard_.counters.peak_event_bytes, held);
  const int64_t change = held - published_;
  const bool tight = ((OwnFlags() | last_.flags) & kMemoryTight) != 0;
  if (std::abs(change) > cap_ / kPublishedShare || (change != 0 && tight)) {
    process_bytes_.fetch_add(change, std::memory_order_relaxed);
    published_ = held;
  }
  used_ = process_bytes_.load(std::memory_order_relaxed);
}

uint32_t MemoryCap::OwnFlags() const {
  uint32_t flags = 0;
  if (used_ > cap_ - cap_ / 8) flags |= kMemoryTight;
  if (used_ > cap_) flags |= kMemoryOver;
  if (used_ > cap_ + last_.lead_bytes) flags |= kMemoryHopeless;
  return flags;
}

Constraint MemoryCap::Constrain() {
  Measure();
  Constraint constraint{.room = std::max((cap_ - used_) / 2, cap_ / kLeastRoomShare)};
  const uint32_t flags = OwnFlags() | last_.flags;
  if ((flags & kMemoryOver) != 0) constraint.limit = last_.gvt.time.Next();
  if ((flags & kMemoryTight) != 0) {
    constraint.speculation_limit = Instant{};
    constraint.round = Constraint::Round::kNeeded;
  } else if (used_ > cap_ / 2) {
    constraint.round = Constraint::Round::kWanted;
    if (used_ > cap_ - cap_ / 4) {
      constraint.speculation_limit = executor_.Reach(last_.gvt.time, kShortReach).Next();
    }
  }
  return constraint;
}

void MemoryCap::AddTo(GvtTree::Sample& report, bool /*quiet*/) {
  Measure();
  report.flags |= OwnFlags();
}

void MemoryCap::EndRound(const RoundResult& round) {
  last_ = round;
  if (round.gvt.time == Instant::Never()) last_.flags = 0;
  tight_rounds_ = last_.Has(kMemoryTight) ? tight_rounds_ + 1 : 0;
  hopeless_rounds_ = last_.Has(kMemoryHopeless) ? hopeless_rounds_ + 1 : 0;
  if (hopeless_rounds_ > kHopelessRounds) {
    throw std::runtime_error(Text("at time ", shard_.blueprint.scale.ToUnits(round.gvt.time.tick),
                                  " the model's pending messages alone need more than the ", cap_,
                                  " bytes of --memory; raise it, or use more processes"));
  }
  // Compacting visits every object and message, so it grows rarer while it does not help.
  if (hopeless_rounds_ > 0 || (tight_rounds_ > 1 && std::has_single_bit(tight_rounds_))) {
    executor_.CancelBack(round.gvt.horizon);
    executor_.Compact();
  }
}

}  // namespace rubato::internal
