#include "runtime/kernel/governors/cutter.h"

#include <algorithm>
#include <utility>

namespace rubato::internal {

void Cutter::Announce(const Control& control) {
  for (size_t other = 1; other < workers_; ++other) {
    executor_.outbox().For(WorkerAt(other)).controls.push_back(control);
  }
  Receive(control);
}

void Cutter::Receive(const Control& control) {
  if (run_is_over_) return;
  switch (control.kind) {
    case kCutHold:
      phase_ = Phase::kAsked;
      return;
    case kCutHeld:
      latest_answer_ = std::max(latest_answer_, control.time);
      if (++answers_ % workers_ == 0) Announce({.kind = kCutAt, .time = latest_answer_});
      return;
    case kCutAt:
      phase_ = Phase::kApproaching;
      limit_ = control.time;
      return;
    default:
      phase_ = Phase::kIdle;
  }
}

void Cutter::Hold(Instant floor) {
  executor_.CancelBack(floor);
  phase_ = Phase::kHeld;
  limit_ = executor_.AfterLatestEvent();
  const Control answer{.kind = kCutHeld, .time = limit_};
  if (Index(self_) == 0) return Receive(answer);
  executor_.outbox().For(WorkerAt(0)).controls.push_back(answer);
}

void Cutter::EndRound(const Gvt& gvt, int64_t flags, Instant floor) {
  if (gvt.time == Instant::Never()) {
    run_is_over_ = true;
    phase_ = Phase::kIdle;
  } else if (phase_ == Phase::kAsked) {
    Hold(floor);
  } else if ((flags & kCutUnsettled) == 0 && phase_ == Phase::kApproaching) {
    parts_ = executor_.Snapshot();
    phase_ = Phase::kReporting;
  }
}

std::optional<std::string> Cutter::NextPart() {
  if (parts_.empty()) {
    phase_ = Phase::kReported;
    return std::nullopt;
  }
  std::string part = std::move(parts_.back());
  parts_.pop_back();
  return part;
}

}  // namespace rubato::internal
