#include "runtime/tuning/meter.h"

#include <algorithm>
#include <array>
#include <functional>
#include <utility>

#include "runtime/system/machine.h"
#include "runtime/tuning/charges.h"

namespace rubato::internal {
namespace {

// Shorter events are not worth two looks at the clock.
constexpr double kShortEvent = 500e-9;

// Times a small heap of events, which is about what a worker does. The best of a few tries leaves
// out cold caches and interruptions.
double TestSpeed() {
  constexpr int kTries = 6;
  constexpr double kUsualSeconds = 0.7e-6;
  constexpr int kEvents = 128;
  auto least = std::chrono::nanoseconds::max();
  for (int i = 0; i < kTries; ++i) {
    const auto start = std::chrono::steady_clock::now();
    std::array<uint64_t, 16> heap{};
    uint64_t bits = 1;
    for (int event = 0; event < kEvents; ++event) {
      std::ranges::pop_heap(heap, std::greater<>());
      bits = bits * 0xd1342543de82ef95 + 1;
      heap.back() += bits >> 40;
      std::ranges::push_heap(heap, std::greater<>());
    }
    asm volatile("" : : "r"(heap.front()));
    least = std::min<std::chrono::nanoseconds>(least, std::chrono::steady_clock::now() - start);
  }
  return kUsualSeconds / std::max(1e-9, Seconds(least));
}

}  // namespace

Meter::Reading Meter::Now() const {
  Reading now{clock_.Now(), {}, clock_.TimeOffCore(), {}, {}};
  if (machine_ == nullptr) return now;
  now.running = machine_->effort().running;
  now.counters = machine_->shard().counters;
  now.committed = machine_->committed().tick;
  return now;
}

void Meter::Watch(WorkerMachine* machine) {
  Detach();
  profiler_.reset();
  machine_ = machine;
  last_ = Now();
}

void Meter::Ask(const Poll& poll) {
  poll_ = poll;
  asked_at_ = clock_.Now();
  spent_ += kSpeedTest;
  if (!plans_.first()->plan.blueprint.simulates_clock) speed_ = TestSpeed();
}

void Meter::Detach() {
  if (profiler_) std::erase(machine_->shard().probes, &*profiler_);
}

void Meter::ChargeProfiler() {
  spent_ +=
      (profiler_->events() - std::exchange(charged_events_, profiler_->events())) * kProfiledEvent;
  if (charged_events_ >= most_events_) Detach();
}

Gauge Meter::Read() {
  const Reading now = Now();
  const Reading last = std::exchange(last_, now);
  Gauge gauge{.seconds = Seconds(now.clock - last.clock),
              .running = Seconds(now.running - last.running),
              .off_core = Seconds(now.off_core - last.off_core),
              .executed = now.counters.executed_events - last.counters.executed_events,
              .speculated = now.counters.speculative_events - last.counters.speculative_events,
              .kept = now.counters.committed_events - last.counters.committed_events,
              .copied_bytes = now.counters.copied_bytes - last.counters.copied_bytes,
              .from = last.committed.count,
              .to = now.committed.count,
              .speed = speed_,
              .profile = {}};
  if (plans_.first()->plan.blueprint.simulates_clock) {
    gauge.speed = Seconds(kSpeedTest) / Seconds(now.clock - asked_at_);
  } else {
    gauge.cores = NameOfUsableCores();
    gauge.core_count = UsableCores();
  }
  const Poll poll = *std::exchange(poll_, std::nullopt);
  if (machine_ == nullptr) return gauge;

  Shard& shard = machine_->shard();
  const Directory::Share& share = shard.directory.share(shard.self);
  gauge.pending = static_cast<int64_t>(shard.pending.size());
  gauge.held_bytes = shard.bytes();
  gauge.state_bytes = std::max(static_cast<int64_t>(share.bytes),
                               machine_->effort().state_bytes * std::ssize(share.objects));
  Detach();
  if (profiler_) gauge.profile = profiler_->Take();
  gauge.profiled = gauge.profile.events;
  profiler_.reset();
  if (poll.profiled_events == 0) return gauge;
  const bool timed = gauge.running > kShortEvent * static_cast<double>(gauge.executed);
  shard.probes.push_back(&profiler_.emplace(shard, plans_.units(), timed));
  most_events_ = poll.profiled_events;
  charged_events_ = 0;
  return gauge;
}

}  // namespace rubato::internal
