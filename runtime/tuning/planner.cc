#include "runtime/tuning/planner.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "runtime/tuning/charges.h"
#include "runtime/tuning/orders.h"

namespace rubato::internal {
namespace {

// A glance lasts so many hops between workers, and so many times what a poll costs the first.
constexpr double kHopsOfGlance = 16;
constexpr double kPollsOfGlance = 40;
// It also has so many events on each worker, unless that takes longer than the second figure.
constexpr double kEventsOfGlance = 1024;
constexpr double kLongGlance = 20e-3;
constexpr double kLeastEvents = 8;
// A real worker may lose its core for a millisecond at any time.
constexpr double kLeastRealGlance = 3e-3;
// Real workers first spend about so long on page faults and cold caches.
constexpr double kRealWarmUp = 10e-3;
// A plan is judged after so many glances.
constexpr double kGlancesOfWatch = 3;
constexpr double kLongWatch = 25e-3;

// A study has about two events for each unit, within these bounds.
constexpr double kLeastStudiedEvents = 4096;
constexpr double kMostStudiedEvents = 65536;

}  // namespace

Planner::Planner(Plans& plans, const Tuning& tuning, PlanNetwork& network, Collector& collector)
    : plans_(plans),
      tuning_(tuning),
      network_(network),
      collector_(collector),
      units_(plans.units()),
      roster_(tuning),
      policy_(tuning, plans.first()->plan, units_.count()),
      plan_(plans.first()),
      surveyed_(tuning.weights.size()),
      are_connected_(tuning.hosts.count() == 1 || plan_->plan.blueprint.simulates_clock) {
  current_.placement = tuning.first.placement;
  current_.workers = tuning.first.workers;
  current_.shares = tuning.first.shares;
  collector.plans().push_back(tuning.first);
  if (tuning.chaos) dice_.emplace(*tuning.chaos);
}

void Planner::Begin() {
  start_ = plan_->plan.blueprint.simulates_clock ? std::chrono::nanoseconds() : network_.Now();
  if (dice_) return PollIn(Glance(), Stage::kGlance);
  if (current_.workers > 1) {
    const bool is_real = !plan_->plan.blueprint.simulates_clock;
    return is_real ? PollIn(kRealWarmUp, Stage::kUncounted) : PollIn(Glance(), Stage::kGlance);
  }
  // A run that begins on one worker needs to know only how long an event is.
  Survey();
  PollIn(Seconds(plan_->plan.settings.quantum), Stage::kGlance);
}

double Planner::Elapsed() const { return Seconds(network_.Now() - *start_); }

Conditions Planner::conditions() const {
  LinkCosts links = tuning_.links;
  if (least_round_trip_ && links.far()) {
    links.latency = std::max(links.latency, *least_round_trip_ / 2 - 2 * links.batch);
  }
  return {links, Seconds(plans_.settings().quantum), plan_->plan.protocol.IsOptimistic(),
          tuning_.hosts.grouped() ? std::optional(tuning_.near) : std::nullopt};
}

double Planner::Glance() const {
  // Plans at random come ever more seldom, so that the run gets on.
  if (dice_)
    return static_cast<double>((1 + *tuning_.chaos % 7) * (1 + plan_number_ * plan_number_)) * 4e-6;
  const LinkCosts links = conditions().links;
  const double event = event_seconds_ / roster_.fastest();
  const size_t hosts = plan_->hosts.count();
  const double batches = links.batch * static_cast<double>(hosts - 1) +
                         tuning_.near.batch * static_cast<double>(plan_->workers.size() - hosts);
  return std::max({kHopsOfGlance * links.hop(),
                   kPollsOfGlance * (2 * batches + Seconds(kSpeedTest)),
                   std::min(kEventsOfGlance * event, kLongGlance), kLeastEvents * event,
                   plan_->plan.blueprint.simulates_clock ? 0 : kLeastRealGlance});
}

double Planner::StudySeconds() const {
  if (dice_) return Glance();
  const double events =
      std::clamp(2 * static_cast<double>(units_.count()), kLeastStudiedEvents, kMostStudiedEvents);
  const double seconds =
      std::clamp(events / rate_, kLeastEvents / rate_, std::max(kLongGlance, kLeastEvents / rate_));
  return current_.workers > 1 ? std::max(seconds, Glance() / 2) : seconds;
}

void Planner::PollIn(double seconds, Stage stage) {
  stage_ = stage;
  alarm_ =
      network_.Now() + std::chrono::nanoseconds(static_cast<int64_t>(std::min(seconds, 1e6) * 1e9));
}

void Planner::Survey() {
  if (surveys_ > 0) return;
  surveyed_at_ = Elapsed();
  for (size_t i = 0; i < surveyed_.size(); ++i) {
    if (plan_->NumberOf(WorkerAt(i)) || tuning_.weights[i] == 0) continue;
    surveyed_[i] = true;
    ++surveys_;
    network_.Post(WorkerAt(i), Poll{});
  }
}

void Planner::SendPolls() {
  alarm_.reset();
  gauges_.clear();
  Poll poll;
  if (stage_ == Stage::kBeforeStudy) {
    poll.profiled_events = static_cast<uint32_t>(
        kMostStudiedEvents / static_cast<double>(current_.workers) + kLeastStudiedEvents);
    if (!least_round_trip_ || Elapsed() > surveyed_at_ + 2 * Glance()) Survey();
  }
  for (const WorkerId worker : plan_->workers) network_.Post(worker, poll);
  awaited_ = plan_->workers.size();
  concluded_ = false;
}

void Planner::Hear(WorkerId from, Gauge gauge) {
  const bool worked = !surveyed_[Index(from)] && plan_->HoldsObjects(from);
  roster_.Hear(from, gauge, worked);
  if (surveyed_[Index(from)]) {
    surveyed_[Index(from)] = false;
    --surveys_;
    // The first has also waited for the other processes to start and connect.
    if (!are_connected_) {
      are_connected_ = surveys_ == 0;
      return Survey();
    }
    least_round_trip_ = std::min(least_round_trip_.value_or(Elapsed()), Elapsed() - surveyed_at_);
  } else {
    --awaited_;
    if (worked) gauges_[from] = std::move(gauge);
  }
  if (concluded_ || awaited_ > 0 || (stage_ == Stage::kStudy && surveys_ > 0)) return;
  concluded_ = true;
  Conclude();
}

void Planner::Conclude() {
  roster_.Settle();
  for (auto& [worker, gauge] : gauges_) gauge.pace = roster_.PaceOf(worker);
  if (stage_ == Stage::kBeforeGlance) {
    PlanRecord& record = collector_.plans().back();
    record.pause_seconds = Elapsed() - ordered_at_;
    policy_.Paused(record.pause_seconds, Elapsed());
    return PollIn(Glance(), Stage::kGlance);
  }
  if (stage_ == Stage::kBeforeStudy) return PollIn(StudySeconds(), Stage::kStudy);
  if (stage_ == Stage::kUncounted) return Watch();
  const Observation seen = stage_ == Stage::kStudy ? ObserveStudy() : Observation(gauges_, roster_);
  if (stage_ != Stage::kStudy && !policy_.SpeedsHaveChanged(roster_)) watched_ = gauges_;
  if (seen.time == static_cast<double>(Ticks::Never().count)) return;  // No event is left.
  const Policy::Situation situation{Elapsed(), seen, roster_, current_, conditions()};
  std::optional<Policy::Decision> decision;
  if (seen.rate > 0) {
    if (stage_ != Stage::kStudy) event_seconds_ = seen.event_seconds;
    rate_ = current_.workers == 1 ? roster_.fastest() / seen.event_seconds : seen.rate;
  }
  if (policy_.on_trial() && !dice_) {
    decision = policy_.Check(situation, stage_ != Stage::kGlance);
  } else if (seen.rate <= 0) {
    return PollIn(2 * seen.seconds, Stage::kWatch);
  } else if (stage_ == Stage::kStudy) {
    decision = Study(situation);
  } else if (dice_ || policy_.WantsStudy(situation, StudySeconds())) {
    return PollIn(0, Stage::kBeforeStudy);
  }
  if (decision && Carry(std::move(*decision))) return;
  // The search has held this worker up, which is not to count against the plan.
  stage_ == Stage::kStudy ? PollIn(Glance() / 4, Stage::kUncounted) : Watch();
}

void Planner::Watch() {
  PollIn(std::max(kGlancesOfWatch * Glance(), std::min((Elapsed() - calm_since_) / 4, kLongWatch)),
         Stage::kWatch);
}

// The watch before a study has mostly seen more events, and was not slowed by a profile.
Observation Planner::ObserveStudy() {
  const Observation studied(gauges_, roster_);
  const Observation watched(watched_, roster_);
  const bool upset = policy_.SpeedsHaveChanged(roster_);
  // What held the run back during the watch may have passed.
  if (watched.rate <= 0 || watched.events < studied.events / 2 ||
      (watched.rate < studied.rate / 1.25 && !upset))
    return studied;
  for (auto& [worker, gauge] : gauges_) {
    Profile profile = std::move(gauge.profile);
    gauge = watched_.at(worker);
    gauge.profile = std::move(profile);
  }
  Observation seen(gauges_, roster_);
  // Since then the work is the same, but not the time that it takes.
  if (upset) seen.Slow(seen.rate / (studied.rate > 0 ? studied.rate : rate_));
  return seen;
}

std::optional<Policy::Decision> Planner::Study(const Policy::Situation& situation) {
  if (current_.owners.empty()) current_.owners = OwnersOf(units_, *plan_);
  Workload workload(plan_->plan.blueprint, units_, current_.owners, gauges_, situation.seen,
                    roster_);
  workload.bytes = std::max(workload.bytes, tuning_.stored_bytes);
  Search search(workload, roster_, situation.conditions, policy_.SearchSteps(situation));
  std::optional<Policy::Decision> decision = policy_.Choose(situation, workload, search, Glance());
  spent_ += (search.steps() + std::ssize(workload.graph.work) + 2 * std::ssize(workload.flows)) *
            kPlanningStep;
  if (std::string remark = policy_.TakeRemark(); !remark.empty() && plan_number_ == 0) {
    collector_.plans().back().reason = std::move(remark);
    collector_.plans().back().speeds = RelativeSpeeds();
  }
  if (!dice_ || (decision && (*dice_)() % 2 == 0)) return decision;

  const std::span<const WorkerId> usable = roster_.usable();
  const size_t first = (*dice_)() % usable.size();
  const size_t count = 1 + (*dice_)() % usable.size();
  const bool moves_all = (*dice_)() % 2 == 0;
  std::vector<WorkerId> owners = current_.owners;
  for (WorkerId& owner : owners) {
    if (moves_all || (*dice_)() % 4 == 0)
      owner = usable[(first + (*dice_)() % count) % usable.size()];
  }
  return Policy::Decision{search.Assess(std::move(owners), "at random"), "--chaos forces plans"};
}

std::vector<double> Planner::RelativeSpeeds() const {
  std::vector<double> speeds(roster_.speeds().begin(), roster_.speeds().end());
  for (double& speed : speeds) speed /= roster_.fastest();
  return speeds;
}

bool Planner::Carry(Policy::Decision decision) {
  Candidate& next = decision.candidate;
  const uint32_t number = plan_number_ + 1;
  if (number == Batch::kPlanning) return false;
  std::shared_ptr<const PlacedPlan> plan = plans_.Get(
      number, ArrangementOf(units_, next.owners, tuning_.weights.size(), !tuning_.folds));
  if (plan->plan.protocol.Objection(plan->topology)) {
    policy_.Refused();
    return false;
  }
  Orders orders(number, *plan_, *plan);
  spent_ += std::ssize(plan->plan.blueprint.types) * kPlanningStep;
  for (auto& [worker, order] : orders.by_worker) network_.Post(worker, std::move(order));
  ordered_ = {.workers = next.workers,
              .shares = next.shares,
              .speeds = RelativeSpeeds(),
              .moved_objects = orders.moved_objects,
              .placement = next.placement,
              .reason = std::move(decision.reason)};
  ordered_at_ = Elapsed();
  plan_number_ = number;
  plan_ = std::move(plan);
  current_ = std::move(next);
  return true;
}

void Planner::PlanBegun(Instant time) {
  ordered_.seconds = calm_since_ = Elapsed();
  ordered_.time = plan_->plan.blueprint.scale.ToUnits(time.tick);
  ordered_.pause_seconds = calm_since_ - ordered_at_;
  watched_.clear();
  collector_.plans().push_back(std::move(ordered_));
  // A worker answers only once it has begun too.
  PollIn(0, Stage::kBeforeGlance);
}

}  // namespace rubato::internal
