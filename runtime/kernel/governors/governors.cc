#include "runtime/kernel/governors/governors.h"

#include <algorithm>
#include <utility>

#include "runtime/kernel/governors/balancer.h"
#include "runtime/kernel/governors/chase_guard.h"
#include "runtime/kernel/governors/creep_guard.h"
#include "runtime/kernel/governors/fault_backoff.h"
#include "runtime/kernel/governors/lead_bound.h"
#include "runtime/kernel/governors/memory_cap.h"
#include "runtime/kernel/governors/output_flow.h"
#include "runtime/kernel/governors/resumed_lead.h"
#include "runtime/kernel/governors/waste_bound.h"

namespace rubato::internal {
namespace {

// So many rounds with a worker held and no event anywhere are a stall. Strategies that still talk,
// as with null messages that creep across a gap, get longer.
constexpr int kSilentRounds = 8;
constexpr int kTalkingRounds = 4096;

}  // namespace

Governors::Governors(const Plan& plan, const Outset& outset, Shard& shard, Executor& executor,
                     Reporter& reporter, CutTaker* cut_taker, std::atomic<int64_t>& process_bytes)
    : shard_(shard), executor_(executor) {
  all_.push_back(std::make_unique<MemoryCap>(shard, executor, process_bytes));
  all_.push_back(std::make_unique<OutputFlow>(shard, executor, reporter));
  all_.push_back(std::make_unique<FaultBackoff>(shard, executor));
  if (plan.topology.workers() > 1) {
    all_.push_back(std::make_unique<LeadBound>(shard, executor));
    all_.push_back(std::make_unique<ChaseGuard>(shard, executor));
    all_.push_back(std::make_unique<CreepGuard>(shard, outset.time));
    all_.push_back(std::make_unique<WasteBound>(shard));
  }
  if (shard.blueprint.stop_notice) {
    const bool has_one_object =
        shard.blueprint.object_count() == 1 && !shard.blueprint.schema.creates();
    const bool alone = plan.topology.workers() == 1 || (has_one_object && !plan.settings.balance);
    auto bound = std::make_unique<StopBound>(shard, executor, alone, outset.time);
    stop_bound_ = bound.get();
    all_.push_back(std::move(bound));
  }
  if (plan.settings.takes_cuts) {
    auto cutter = std::make_unique<Cutter>(shard, executor, reporter, cut_taker);
    cutter_ = cutter.get();
    all_.push_back(std::move(cutter));
  }
  if (outset.lead_bytes > 0) {
    all_.push_back(std::make_unique<ResumedLead>(shard, outset));
  }
  if (plan.settings.balance) all_.push_back(std::make_unique<Balancer>(plan, shard, executor));
}

Governors::Decision Governors::Decide(const Bounds& strategy, const Gvt& gvt) {
  Constraint all;
  if (lifted_ || executor_.owes_cancelback()) all.round = Constraint::Round::kNeeded;
  for (const std::unique_ptr<Governor>& governor : all_) {
    const Constraint one = governor->Constrain();
    all.room = std::min(all.room, one.room);
    all.round = std::max(all.round, one.round);
    all.safe_limit = std::min(all.safe_limit, one.safe_limit);
    silenced_ |= one.silences;
    if (lifted_ && !one.firm) continue;
    all.limit = std::min(all.limit, one.limit);
    all.speculation_limit = std::min(all.speculation_limit, one.speculation_limit);
  }

  // A strategy that does not speculate is not made to.
  if (strategy.limit <= strategy.safe) all.limit = std::min(all.limit, all.safe_limit);
  Instant safe = std::max(std::min(strategy.safe, all.safe_limit), executor_.safe());
  const auto limit = [&] {
    return std::min({strategy.limit, all.limit, std::max(safe, all.speculation_limit)});
  };
  const Instant next = InstantOf(shard_.EarliestAllowed());
  // No governor holds the worker at GVT for long, so only its strategy can stall the run.
  if (next <= gvt.time && next < strategy.limit) late_flags_ |= kUnderWay;
  const auto held = [&] { return next >= limit() && next < strategy.limit; };
  if (held() || lifted_) safe = std::max(safe, gvt.horizon);
  // The strategy has proved more than it may use, and only a round can change that.
  if (strategy.safe > all.safe_limit && KeyOf(all.safe_limit) < shard_.end) {
    all.round = std::max(all.round,
                         next >= limit() ? Constraint::Round::kNeeded : Constraint::Round::kWanted);
  }
  if (held()) {
    all.round = Constraint::Round::kNeeded;
    if (!lifted_) late_flags_ |= kHeld;
  }
  return {safe, limit(), std::max<int64_t>(all.room, 0), all.round};
}

bool Governors::EndStep(std::chrono::nanoseconds start) {
  bool busy = false;
  for (const std::unique_ptr<Governor>& governor : all_) busy |= governor->EndStep(start);
  return busy;
}

void Governors::AddTo(GvtTree::Sample& report, bool quiet) {
  if (executor_.TakeActivity()) late_flags_ |= kUnderWay;
  report.flags |= own_flags_ |= std::exchange(late_flags_, 0);
  for (const std::unique_ptr<Governor>& governor : all_) governor->AddTo(report, quiet);
}

void Governors::EndRound(const RoundResult& round) {
  shard_.set_aside.ReturnTo(shard_.pending);
  if (executor_.owes_cancelback()) executor_.CancelBack(round.gvt.horizon);
  own_flags_ = 0;
  const bool stalled = round.Has(kHeld) && !round.Has(kUnderWay) && !round.Has(kCut);
  stalled_rounds_ = stalled ? stalled_rounds_ + 1 : 0;
  silent_rounds_ = stalled && !round.Has(kStrategyTalked) ? silent_rounds_ + 1 : 0;
  lifted_ = silent_rounds_ >= kSilentRounds || stalled_rounds_ >= kTalkingRounds;
  silenced_ = false;
  if (round.Has(kHeld) && !round.Has(kCut)) ++shard_.counters.throttled_rounds;
  for (const std::unique_ptr<Governor>& governor : all_) governor->EndRound(round);
}

bool Governors::Receive(WorkerId from, const Control& control) {
  return std::ranges::any_of(all_, [&](const auto& one) { return one->Receive(from, control); });
}

}  // namespace rubato::internal
