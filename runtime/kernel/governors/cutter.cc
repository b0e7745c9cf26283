#include "runtime/kernel/governors/cutter.h"

#include <optional>
#include <utility>

#include "runtime/kernel/transfer/snapshot.h"

namespace rubato::internal {

Constraint Cutter::Constrain() {
  Constraint constraint{.firm = true};
  if (phase_ != Phase::kRunning) constraint.limit = Instant{};
  const bool leads =
      wants_cut_ ? phase_ <= Phase::kSettling : taker_ != nullptr && phase_ != Phase::kRunning;
  if (at_end_ && phase_ == Phase::kRunning) constraint.round = Constraint::Round::kWanted;
  if (leads) constraint.round = Constraint::Round::kNeeded;
  return constraint;
}

bool Cutter::EndStep(std::chrono::nanoseconds start) {
  if (!at_end_ && executor_.committed() >= shard_.end) return at_end_ = true;
  if (phase_ == Phase::kReporting) {
    if (parts_.empty()) {
      reporter_.ReportCut(executor_.committed());
      phase_ = Phase::kReported;
    } else {
      reporter_.Report(executor_.committed(), std::move(parts_.back()));
      parts_.pop_back();
    }
    return true;
  }
  if (taker_ == nullptr || round_.gvt.time == Instant::Never()) return false;
  if (phase_ == Phase::kRunning && !wants_cut_) {
    if (taker_->Due(start)) return wants_cut_ = true;
    return wants_cut_ = ends_plan_ = taker_->EndsPlan() && !round_.Has(kEndsEarly);
  }
  std::optional<Cut> cut = reporter_.TakeCut();
  if (!cut) return false;
  cut->time = round_.gvt.time;
  cut->lead_bytes = round_.lead_bytes;
  wants_cut_ = !taker_->Take(std::move(*cut));
  return !wants_cut_;
}

void Cutter::AddTo(GvtTree::Sample& report, bool quiet) {
  if (wants_cut_) report.flags |= ends_plan_ ? kCut | kCutEndsPlan : kCut;
  if (shard_.knows_of_error() || shard_.knows_of_stop()) report.flags |= kEndsEarly;
  if (phase_ == Phase::kRunning || !quiet || executor_.owes_cancelback())
    report.flags |= kCutUnsettled;
}

void Cutter::EndRound(const RoundResult& round) {
  if (round.gvt.time == Instant::Never() || (ends_plan_ && round.Has(kEndsEarly))) {
    wants_cut_ = ends_plan_ = false;
  }
  if (phase_ <= Phase::kSettling || round.gvt.time == Instant::Never()) round_ = round;
  const bool called_off = round.Has(kCutEndsPlan) && round.Has(kEndsEarly);
  if (!round.Has(kCut) || called_off || round.gvt.time == Instant::Never()) {
    phase_ = Phase::kRunning;
  } else if (phase_ == Phase::kRunning) {
    executor_.CancelBack(round.gvt.horizon);
    phase_ = Phase::kSettling;
  } else if (phase_ == Phase::kSettling && !round.Has(kCutUnsettled)) {
    executor_.Compact();
    phase_ = round.Has(kCutEndsPlan) ? Phase::kPlanEnded : Phase::kReporting;
    if (phase_ == Phase::kReporting) parts_ = Snapshot(shard_);
  }
}

}  // namespace rubato::internal
