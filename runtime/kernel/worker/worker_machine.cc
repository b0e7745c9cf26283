#include "runtime/kernel/worker/worker_machine.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "runtime/codec/codec.h"
#include "runtime/kernel/governors/output_flow.h"
#include "runtime/kernel/transfer/migration.h"
#include "runtime/kernel/transfer/snapshot.h"
#include "runtime/kernel/worker/logger.h"

namespace rubato::internal {

WorkerMachine::WorkerMachine(WorkerId id, const Plan& plan, const Outset& outset,
                             Endpoint& endpoint, Collector* collector, CutTaker* cut_taker,
                             std::atomic<int64_t>& process_bytes)
    : plan_(plan),
      endpoint_(endpoint),
      collector_(collector),
      start_(outset.time),
      least_lookahead_(plan.topology.LeastLookahead(id)),
      shard_(id, plan.blueprint, plan.directory, plan.settings),
      executor_(shard_, endpoint, start_),
      gvt_(id, plan.hosts, plan.settings.fan_out, start_,
           [this](WorkerId to, const Control& control) {
             shard_.outbox.For(to).controls.push_back(control);
           }),
      reporter_(shard_, collector, counts_),
      governors_(plan, outset, shard_, executor_, reporter_, cut_taker, process_bytes),
      border_(shard_, executor_),
      budget_(plan.settings) {
  if (plan.settings.traces) tracer_.emplace(shard_);
  if (plan.log != nullptr) {
    logger_ = std::make_unique<Logger>(*plan.log, plan.blueprint);
    shard_.probes.push_back(logger_.get());
  }
  if (plan.settings.shares_queries != KernelSettings::Sharing::kOff &&
      plan.topology.workers() > 1 &&
      std::ranges::any_of(plan.directory.kinds(), &ObjectKind::has_queries)) {
    executor_.options().queries = &sharer_.emplace(shard_, endpoint);
    helper_.emplace(shard_, endpoint);
  }
  strategy_ = plan.protocol.Join(*this);
  if (plan.settings.strategy_saves)
    executor_.saver().Obey(std::bind_front(&Strategy::EventsPerSave, strategy_.get()));
}

bool WorkerMachine::Step() {
  if (phase_ == Phase::kNew) Begin();
  if (phase_ == Phase::kPlanEnded) {
    while (endpoint_.Receive(arrived_)) {
      for (const std::string& report : arrived_.reports) TakeReport(report);
    }
    return false;
  }
  const std::chrono::nanoseconds start = step_start_ = endpoint_.Now();
  budget_.BeginStep(start);
  core_.Look(endpoint_, start);
  if (tracer_) tracer_->BeginStep(start, executor_.committed());
  Receive();
  bool busy = pass_ && AdvancePass();
  if (phase_ == Phase::kStarting) {
    Seal();
    Flush();
    endpoint_.Dispatch(Pace::Stalled());
  } else {
    busy |= StepEvents(start);
  }
  if (tracer_) tracer_->EndStep(!busy);
  return busy;
}

void WorkerMachine::Begin() {
  if (collector_ != nullptr && !plan_.settings.takes_over) collector_->Begin();
  phase_ = Phase::kRunning;
  if (plan_.start != nullptr) {
    shard_.EndForError(plan_.start->end);
    shard_.StopAt(plan_.start->stop);
    Restore(shard_, plan_.start->parts, start_);
  } else if (!plan_.settings.takes_over) {
    pass_.emplace(shard_, ObjectPass::Kind::kStart);
    phase_ = Phase::kStarting;
  }
  state_bytes_ = shard_.objects.SampleStateBytes();
}

void WorkerMachine::Receive() {
  while (endpoint_.Receive(arrived_)) {
    gvt_.CountReceived(std::ssize(arrived_.messages), arrived_.epoch);
    if (sharer_) sharer_->Notice(arrived_.messages);
    const EventKey earliest = Accept(shard_, arrived_);
    if (earliest < std::min(KeyOf(executor_.safe()), shard_.end)) {
      throw std::logic_error(Text("the protocol is unsafe: worker ", id(),
                                  " got a message for time ",
                                  scale().ToUnits(InstantOf(earliest).tick), " from worker ",
                                  arrived_.from, ", after it was told that none could come"));
    }
    for (const Control& control : arrived_.controls) {
      if (control.kind >= 0) {
        strategy_->Receive(arrived_.from, control);
      } else if (!reporter_.Receive(control) && !governors_.Receive(arrived_.from, control)) {
        gvt_.Receive(arrived_.from, control);
      }
    }
    for (const std::string& report : arrived_.reports) TakeReport(report);
  }
}

void WorkerMachine::TakeReport(const std::string& report) {
  if (!IsQueryParcel(report)) return reporter_.Collect(arrived_.from, report);
  auto parcel = Decode<QueryParcel>(std::string_view{report}.substr(1));
  if (auto* request = std::get_if<QueryRequest>(&parcel))
    return helper_.value().Take(arrived_.from, std::move(*request));
  sharer_.value().Take(arrived_.from, std::get<QueryReply>(std::move(parcel)));
}

bool WorkerMachine::AdvancePass() {
  if (!pass_->done() && OutputFlow::Room(shard_) < 0) return false;
  pass_->Advance(std::max(OutputFlow::Room(shard_), plan_.settings.allowance / 8));
  if (!pass_->done()) {
    reporter_.Report(pass_->next());
    return true;
  }
  pass_.reset();
  if (phase_ == Phase::kStarting) {
    phase_ = Phase::kRunning;
    reporter_.Report(executor_.committed());
  } else {
    phase_ = Phase::kFinished;
    ReportLast(kFinalWatermark);
  }
  return true;
}

void WorkerMachine::ReportLast(EventKey watermark) {
  reporter_.ReportLast(watermark, tracer_ ? tracer_->Finish(budget_.busy()) : "");
}

void WorkerMachine::EndPlan(const RoundResult& round) {
  phase_ = Phase::kPlanEnded;
  Outset outset{round.gvt.time, {}, round.lead_bytes};
  shard_.objects.ForEach([&](ObjectId id, Object& object) {
    if (object.condition == Condition::kLost) {
      throw std::runtime_error(Text(plan_.blueprint.Describe(id), ": ", kStateIsLost));
    }
    outset.latest = std::max(outset.latest, object.last());
  });
  plans_end_ = outset;
  ReportLast(executor_.committed());
  Flush();
  endpoint_.Dispatch(Pace::Stalled());
}

bool WorkerMachine::StepEvents(std::chrono::nanoseconds start) {
  if (RoundHasEnded()) {
    shard_.counters.gvt_rounds = gvt().rounds;
    governors_.EndRound({gvt(), gvt_.result_flags(), gvt_.result_lead_bytes()});
    if (const RoundResult* round = governors_.plans_end()) {
      EndPlan(*round);
      return true;
    }
  }
  Governors::Decision decision = Synchronize();
  if (sharer_ && phase_ == Phase::kRunning) sharer_->Prepare(budget_.busy());
  bool busy = plan_.hosts.grouped() && shard_.outbox.has_messages();  // See Topology::HostOf.
  Flush();
  if (plan_.settings.dispatches) Dispatch(decision);
  busy |= Obey();
  busy |= RunBatch(decision) > 0;
  executor_.Commit();
  busy |= governors_.EndStep(start);
  if (phase_ == Phase::kRunning && MayFinish()) {
    if (shard_.knows_of_stop()) executor_.DropPastEnd();
    executor_.Audit();
    if (shard_.router.late() != nullptr && shard_.end != kNeverKey && !shard_.knows_of_error()) {
      for (std::string& part : Snapshot(shard_))
        reporter_.Report(executor_.committed(), std::move(part));
      reporter_.ReportCut(executor_.committed(), /*is_at_end=*/true);
    }
    pass_.emplace(shard_, ObjectPass::Kind::kFinish);
    phase_ = Phase::kFinishing;
    reporter_.Report(kNeverKey);
    return true;
  }
  return busy || !shard_.outbox.empty() || RoundHasEnded();
}

// What its last commit released has to be counted, so that leaves first.
bool WorkerMachine::MayFinish() const {
  return executor_.committed() >= shard_.end && !shard_.outbox.has_messages() &&
         ((!plan_.settings.takes_cuts && !shard_.knows_of_stop()) ||
          gvt().time == Instant::Never());
}

void WorkerMachine::Seal() {
  const Outbox::Summary sent = shard_.outbox.Seal(gvt_.epoch());
  gvt_.CountSent(sent.count, InstantOf(sent.earliest));
  earliest_sent_ = std::min(earliest_sent_, InstantOf(sent.earliest));
}

// From here until the flush, no message is sent, so GVT and the strategy see them all.
Governors::Decision WorkerMachine::Synchronize() {
  Seal();
  // At the root a round may end here. The next starts only after the governors have heard of it.
  TakePartInGvt();
  if (!governors_.silenced() || RoundHasEnded()) {
    const Bounds bounds = strategy_->Advance();
    bounds_.safe = std::max(bounds.safe, bounds_.safe);
    bounds_.limit = std::max(bounds.limit, bounds_.safe);
  }
  const Governors::Decision decision = governors_.Decide(bounds_, gvt());
  executor_.Prove(decision.safe);
  if (!RoundHasEnded()) {
    if (decision.round == Constraint::Round::kWanted) gvt_.Request();
    if (decision.round == Constraint::Round::kNeeded) gvt_.Hurry();
    TakePartInGvt();
  }
  return decision;
}

void WorkerMachine::TakePartInGvt() {
  if (!gvt_.due() || !(gvt_.hurried() || strategy_->ReadyForGvt())) return;
  const Instant exit =
      std::max({Earliest().After(least_lookahead_), border_.Promised(), border_.OfOwnEvents()});
  GvtTree::Sample report{.time = std::min(Earliest(), EarliestWithheld()),
                         .horizon = std::min(exit, EarliestWithheld())};
  reported_ = {Earliest(), gvt().rounds};
  governors_.AddTo(report, !gvt_.SentInThisEpoch());
  gvt_.Proceed(report);
}

void WorkerMachine::Flush() {
  if (tracer_) tracer_->CountTraffic();
  // Its promises leave out the events after an error or a stop, so whoever gets one must hear of
  // that first.
  if (shard_.knows_of_error())
    shard_.outbox.Prefix({.kind = kLowerEnd, .time = shard_.after_error});
  if (shard_.knows_of_stop()) shard_.outbox.Prefix({.kind = kStopAt, .time = shard_.stop});
  shard_.outbox.Flush(endpoint_);
}

// A worker that has waited for promises may be given two lookaheads at once, while those that gave
// them wait in turn. If it ran both before it answered, they would never work at the same time.
void WorkerMachine::Dispatch(Governors::Decision& decision) {
  const Instant next = EarliestAllowed();
  const bool stalled = next >= decision.limit;
  const bool owes = next >= answer_by_;
  endpoint_.Dispatch({stalled || owes, next.tick, budget_.usual(), budget_.undone()});
  const bool waits_for_promises =
      decision.limit <= decision.safe && least_lookahead_ > Ticks{} && plan_.hosts.count() > 1;
  if (owes || !waits_for_promises) answer_by_ = Instant::Never();
  if (stalled && waits_for_promises) answer_by_ = decision.safe.After(least_lookahead_);
  decision.limit = std::min(decision.limit, answer_by_);
}

bool WorkerMachine::Obey() {
  if (std::exchange(lets_go_, false)) executor_.withheld().LetGoEarly();
  if (ordered_rollback_ == Instant::Never()) return false;
  const Instant reported = reported_.second == gvt().rounds ? reported_.first : Instant{};
  executor_.RollBack(
      std::max({std::exchange(ordered_rollback_, Instant::Never()), gvt().horizon, reported}));
  return true;
}

bool WorkerMachine::WorkOnQueries(const Governors::Decision& decision, bool is_idle) {
  const std::chrono::nanoseconds start = endpoint_.Now();
  const bool has_worked =
      is_idle ? helper_->Help()
              : sharer_->WorkAhead() || (sharer_->WantsScout() &&
                                         executor_.Scout(decision.limit, decision.room, start) > 0);
  if (has_worked) budget_.Helped(start);
  return has_worked;
}

size_t WorkerMachine::RunBatch(const Governors::Decision& decision) {
  const EventKey first = shard_.EarliestAllowed();
  const bool is_idle = first >= KeyOf(decision.limit);
  interruptible_ = kNeverKey;
  if (sharer_ && phase_ == Phase::kRunning && WorkOnQueries(decision, is_idle)) return 1;
  if (is_idle) return 0;
  if (tracer_) tracer_->BeginBatch();
  const std::chrono::nanoseconds start = endpoint_.Now();
  const size_t budget = budget_.events(topology().workers() > 1 ? shard_.pending.size() : 0);
  const int64_t undone = shard_.counters.rolled_back_events;
  const size_t handled = executor_.Run(decision.limit, budget, decision.room, start);
  budget_.Ran(handled, shard_.counters.rolled_back_events - undone, start);
  if (handled == 1 && first >= KeyOf(executor_.safe()) &&
      shard_.cancellation == Cancellation::kAggressive)
    interruptible_ = first;
  return std::max<size_t>(handled, 1);  // It may have met an event that has to wait.
}

Instant WorkerMachine::EarliestOutput(Instant safe, Ticks lookahead) {
  if (plan_.settings.balance) return gvt().time;  // An object may leave at any horizon.
  // What is not safe may be taken back.
  safe = std::min(safe, std::max(governors_.safe_limit(), executor_.safe()));
  safe = std::max(safe, start_);
  return std::min(std::max({std::min(Earliest(), safe).After(lookahead), border_.Promised(),
                            border_.OfAllEvents(safe, lookahead)}),
                  EarliestWithheld());
}

void WorkerMachine::WithholdFrom(Instant from) {
  if (plan_.settings.balance) return;
  lets_go_ |= KeyOf(from) > executor_.withheld().from();
  executor_.withheld().MoveTo(KeyOf(from));
}

void WorkerMachine::LimitObjects(std::function<Instant(ObjectId, Ticks)> limit_of) {
  shard_.set_aside.ReturnTo(shard_.pending);
  executor_.options().limit_of = nullptr;
  if (!limit_of || plan_.settings.balance) return;
  executor_.options().limit_of = [limit_of = std::move(limit_of), &distances = border_.distances()](
                                     ObjectId id) { return limit_of(id, distances.DepthOf(id)); };
}

Instant WorkerMachine::ReportMinimum() {
  Instant minimum =
      std::min({Earliest(), EarliestWithheld(), std::exchange(earliest_sent_, Instant::Never())});
  if (plan_.settings.balance) {
    // An object may leave at any horizon, so only the kernel's rounds can pass one.
    gvt_.Request();
    minimum = gvt().time;
  }
  if (executor_.owes_cancelback()) minimum = std::min(minimum, committed());
  executor_.Pledge(std::max(minimum, adopted_gvt_));
  return minimum;
}

size_t WorkerMachine::ActiveObjects(Instant limit, size_t enough) const {
  // It is asked between all batches, so a bit stands for an object. Few share one.
  std::vector<bool> seen(std::bit_ceil(64 * std::clamp<size_t>(enough, 16, 1 << 16)));
  size_t active = 0;
  const auto count = [&](const Message& message) {
    auto bit = seen[Index(message.receiver()) & (seen.size() - 1)];
    active += bit ? 0 : 1;
    bit = true;
    return active < enough;
  };
  // A few objects may have any number of messages, and the next step must not wait for those.
  constexpr size_t kLooksForEach = 16;
  shard_.pending.Scan(std::min(KeyOf(limit), shard_.end), count,
                      kLooksForEach * std::clamp<size_t>(enough, 16, size_t{1} << 40));
  return active;
}

Activity WorkerMachine::activity() const {
  const Counters& counters = shard_.counters;
  return {.executed = counters.executed_events,
          .speculated = counters.speculative_events,
          .rolled_back = counters.rolled_back_events,
          .cancelled = counters.antimessages,
          .sent = counters.remote_messages + counters.remote_antimessages,
          .received = counters.remote_arrivals};
}

Worker::Effort WorkerMachine::effort() const {
  return {.clock = step_start_,
          .running = budget_.busy(),
          .copied_bytes = shard_.counters.copied_bytes,
          .state_bytes = state_bytes_,
          .remote_cancelled = shard_.counters.remote_antimessages,
          .reused = shard_.counters.messages_reused,
          .frame_interval =
              plan_.hosts.count() > 1 ? endpoint_.FrameInterval() : std::chrono::nanoseconds()};
}

void WorkerMachine::CancelLazily(bool lazy) {
  shard_.cancellation =
      plan_.settings.cancellation.value_or(lazy ? Cancellation::kLazy : Cancellation::kAggressive);
}

void WorkerMachine::Send(WorkerId to, const Control& control) {
  if (control.kind < 0 || to == id() || Index(to) >= topology().workers()) {
    throw std::logic_error(Text("the protocol sends a control message of kind ", control.kind,
                                " to worker ", to, "; it needs another worker, and a kind from 0"));
  }
  governors_.StrategyTalked();
  shard_.outbox.For(to).controls.push_back(control);
}

int64_t& WorkerMachine::Counter(std::string_view name) {
  const auto is_plain = [](char c) { return c >= ' ' && c <= '~'; };
  if (!std::ranges::all_of(name, is_plain) || IsKernelCounter(name)) {
    throw std::logic_error(Text("the protocol has a counter ", Quoted(name),
                                "; it needs a name in ASCII that the kernel does not use"));
  }
  return counts_[std::string(name)];
}

}  // namespace rubato::internal
