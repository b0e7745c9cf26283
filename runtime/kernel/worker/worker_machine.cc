#include "runtime/kernel/worker/worker_machine.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "runtime/kernel/worker/logger.h"

namespace rubato::internal {
namespace {

constexpr std::chrono::milliseconds kReportPeriod{20};

}  // namespace

WorkerMachine::WorkerMachine(WorkerId id, const Plan& plan, Endpoint& endpoint,
                             Collector* collector, CutTaker* cut_taker,
                             std::atomic<int64_t>& process_bytes)
    : id_(id),
      plan_(plan),
      endpoint_(endpoint),
      collector_(collector),
      cut_taker_(cut_taker),
      start_(plan.start != nullptr ? plan.start->time : Instant{}),
      least_lookahead_(plan.topology.LeastLookahead(id)),
      executor_(id, plan.blueprint, plan.directory, plan.settings, endpoint),
      outbox_(executor_.outbox()),
      counters_(executor_.counters()),
      gvt_(id, plan.topology.workers(), start_,
           [this](WorkerId to, const Control& control) {
             outbox_.For(to).controls.push_back(control);
           }),
      memory_(plan.settings.memory, process_bytes),
      budget_(plan.settings.quantum),
      cutter_(id, plan.topology.workers(), executor_) {
  if (plan.settings.balance) balancer_.emplace(id, plan, executor_);
  if (plan.settings.traces) tracer_.emplace(id, plan.blueprint, executor_);
  if (plan.log != nullptr) {
    logger_ = std::make_unique<Logger>(*plan.log, plan.blueprint);
    executor_.Watch(*logger_);
  }
  strategy_ = plan.protocol.Join(*this);
}

bool WorkerMachine::Step() {
  if (!std::exchange(started_, true)) {
    if (collector_ != nullptr) collector_->Begin();
    plan_.start != nullptr ? executor_.Restore(*plan_.start) : executor_.Start();
  }
  const std::chrono::nanoseconds now = endpoint_.Now();
  budget_.BeginStep(now);
  if (tracer_) tracer_->BeginStep(now, committed_);
  Receive();
  if (counters_.gvt_rounds != gvt().rounds) EndGvtRound();
  if (gvt().time != Instant::Never() && cutter_.idle()) {
    if (balancer_) balancer_->Measure(now);
    if (cut_taker_ != nullptr && cut_taker_->Due(now)) cutter_.Begin();
  }
  const Bounds bounds = Synchronize();
  if (tracer_) tracer_->CountTraffic();
  outbox_.Flush(endpoint_);
  const size_t handled = RunBatch(bounds);
  const bool cutting = !cutter_.idle();
  CommitAndReport(now);
  const bool busy = handled > 0 || !outbox_.empty() || cutter_.reporting() ||
                    (cutting && cutter_.idle()) || counters_.gvt_rounds != gvt().rounds;
  if (tracer_) tracer_->EndStep(!busy);
  return busy;
}

void WorkerMachine::Receive() {
  while (endpoint_.Receive(arrived_)) {
    gvt_.CountReceived(std::ssize(arrived_.messages), arrived_.epoch);
    const EventKey earliest = executor_.Accept(arrived_);
    if (earliest < std::min(KeyOf(safe_), executor_.end())) {
      throw std::logic_error(Text("the protocol is unsafe: worker ", id_,
                                  " got a message for time ",
                                  scale().ToUnits(InstantOf(earliest).tick), " from worker ",
                                  arrived_.from, ", after it was told that none could come"));
    }
    for (const Control& control : arrived_.controls) Dispatch(arrived_.from, control);
    if (!arrived_.report.empty()) Collect(arrived_.from, arrived_.report);
  }
}

void WorkerMachine::Dispatch(WorkerId from, const Control& control) {
  if (control.kind >= 0) {
    strategy_->Receive(from, control);
  } else if (control.kind == kLowerEnd) {
    executor_.LowerEnd(KeyOf(control.time));
  } else if (Cutter::Handles(control)) {
    cutter_.Receive(control);
  } else if (control.kind == kObjectMoved) {
    executor_.locator().Hear(control);
  } else if (control.kind == kUtilization) {
    balancer_->Receive(from, control);
  } else {
    gvt_.Receive(control);
  }
}

void WorkerMachine::EndGvtRound() {
  counters_.gvt_rounds = gvt().rounds;
  if (memory_.Throttled()) ++counters_.throttled_rounds;
  const bool chasing = chase_.EndRound(gvt_.result_flags());
  if (chasing) ++counters_.chases;
  if (memory_.EndRound(gvt(), gvt_.result_flags(), scale()) || chasing) {
    executor_.CancelBack(Floor());
    executor_.Commit(committed_);
    after_kept_ = executor_.AfterLatestEvent();
  }
  cutter_.EndRound(gvt(), gvt_.result_flags(), Floor());
  if (balancer_ && cutter_.idle()) balancer_->HandOver(gvt().time);
}

// From here until the flush, no message is sent, so GVT and the strategy see them all.
Bounds WorkerMachine::Synchronize() {
  const Outbox::Summary sent = outbox_.Seal(gvt_.epoch());
  gvt_.CountSent(sent.count, InstantOf(sent.earliest));
  const size_t bytes = executor_.bytes();
  counters_.peak_event_bytes = std::max(counters_.peak_event_bytes, static_cast<int64_t>(bytes));
  memory_.Update(bytes, sent.bytes);

  // At the root a round may end here. The next starts only after EndGvtRound has had its turn.
  TakePartInGvt();
  Bounds bounds = strategy_->Advance();
  bounds.safe = std::max(bounds.safe, safe_);
  if (cutter_.WantsGvt()) bounds.safe = std::max(bounds.safe, gvt().horizon);
  bounds.limit = std::max(bounds.limit, bounds.safe);
  if (memory_.WantsGvt()) bounds = memory_.Restrict(bounds, gvt(), executor_.history());
  bounds.limit = std::min(bounds.limit, cutter_.limit());
  if (memory_.WantsGvt() || cutter_.WantsGvt() || (balancer_ && balancer_->WantsGvt()) ||
      (plan_.settings.takes_cuts && Earliest() == Instant::Never())) {
    gvt_.Request();
  }
  if (chase_.calm())
    bounds.limit = std::min(bounds.limit, std::max(bounds.safe, gvt().time.Next()));
  if (chase_.WantsGvt(counters_)) gvt_.Request();
  if (counters_.gvt_rounds == gvt().rounds) TakePartInGvt();
  safe_ = bounds.safe;
  return bounds;
}

void WorkerMachine::TakePartInGvt() {
  if (!gvt_.due() || !(memory_.Throttled() || !cutter_.idle() || strategy_->ReadyForGvt())) return;
  const Instant time = std::min(Earliest(), InstantOf(executor_.EarliestWithheld()));
  gvt_.Proceed({.time = time,
                .horizon = balancer_ ? time : EarliestOutput(Instant::Never(), least_lookahead_),
                .flags = chase_.Flags(counters_) |
                         memory_.FlagsFor(
                             gvt(), std::max(after_kept_, InstantOf(executor_.frontier()).Next())) |
                         cutter_.FlagsFor(committed_, !gvt_.SentInThisEpoch())});
}

size_t WorkerMachine::RunBatch(const Bounds& bounds) {
  if (executor_.Earliest() >= KeyOf(bounds.limit)) return 0;
  if (tracer_) tracer_->BeginBatch();
  const std::chrono::nanoseconds start = endpoint_.Now();
  const size_t handled = executor_.Run(KeyOf(bounds.safe), KeyOf(bounds.limit),
                                       budget_.events(executor_.pending().size()));
  budget_.Ran(handled, start);
  return handled;
}

void WorkerMachine::CommitAndReport(std::chrono::nanoseconds now) {
  if (finished_) return;
  const EventKey bound = std::min({KeyOf(safe_), executor_.Earliest(), executor_.end()});
  if (bound > committed_) {
    if (chase_.doubts() &&
        (executor_.frontier() >= committed_ || executor_.history().AnyBetween(committed_, bound))) {
      chase_.Committed();
    }
    executor_.Commit(committed_ = bound);
  }
  Ledger& ledger = executor_.ledger();
  // A cut needs every worker, so none finishes while another has events.
  const bool may_finish = !plan_.settings.takes_cuts || gvt().time == Instant::Never();
  if (cutter_.reporting()) {
    std::optional<std::string> part = cutter_.NextPart();
    reported_ = committed_;
    Report(part ? ledger.Report(reported_, counters_, std::move(*part))
                : ledger.ReportTotals(reported_, counters_, counts_));
  } else if (committed_ >= executor_.end() && may_finish) {
    // What the last commit released has to be counted, so it leaves first.
    if (!outbox_.empty()) return;
    finished_ = true;
    executor_.Finish();
    Report(ledger.ReportTotals(kFinalWatermark, counters_, counts_,
                               tracer_ ? tracer_->Finish(budget_.busy()) : ""));
  } else if (ledger.urgent() || (committed_ > reported_ && now - last_report_ > kReportPeriod)) {
    last_report_ = now;
    Report(ledger.Report(reported_ = committed_, counters_));
  }
}

void WorkerMachine::Report(std::string report) {
  if (collector_ != nullptr) return Collect(id_, report);
  outbox_.For(WorkerAt(0)).report = std::move(report);
}

void WorkerMachine::Collect(WorkerId from, const std::string& report) {
  const std::optional<EventKey> known = collector_->failure_key();
  collector_->Receive(from, report);
  const std::optional<EventKey> failure = collector_->failure_key();
  if (std::optional<Cut> cut = collector_->TakeCut(); cut && !cutter_.idle()) {
    cut->time = cutter_.limit();
    if (failure || cut_taker_->Take(std::move(*cut))) cutter_.Release();
  }
  if (!failure || failure == known) return;
  // All run up to the error, in case one of them has an earlier one.
  const Instant end = InstantOf(*failure).Next();
  executor_.LowerEnd(KeyOf(end));
  for (size_t other = 1; other < topology().workers(); ++other) {
    outbox_.For(WorkerAt(other)).controls.push_back({.kind = kLowerEnd, .time = end});
  }
}

Instant WorkerMachine::EarliestOutput(Instant safe, Ticks lookahead) {
  if (balancer_) return gvt().time;  // It may send an object that is split there.
  return std::min(std::min(Earliest(), std::max(safe, start_)).After(lookahead),
                  InstantOf(executor_.EarliestWithheld()));
}

size_t WorkerMachine::ActiveObjects(Instant limit, size_t enough) const {
  // It is asked between all batches, so a bit stands for an object. Few share one.
  std::vector<bool> seen(std::bit_ceil(64 * std::clamp<size_t>(enough, 16, 1 << 16)));
  size_t active = 0;
  executor_.pending().Scan(std::min(KeyOf(limit), executor_.end()), [&](const Message& message) {
    auto bit = seen[Index(message.receiver()) & (seen.size() - 1)];
    active += bit ? 0 : 1;
    bit = true;
    return active < enough;
  });
  return active;
}

Instant WorkerMachine::Reach(size_t events) const {
  return InstantOf(executor_.history().Reach(std::max(KeyOf(gvt().time), committed_), events));
}

Activity WorkerMachine::activity() const {
  return {.executed = counters_.executed_events,
          .speculated = counters_.speculative_events,
          .rolled_back = counters_.rolled_back_events,
          .cancelled = counters_.antimessages,
          .sent = counters_.remote_messages + counters_.remote_antimessages,
          .received = counters_.remote_arrivals};
}

void WorkerMachine::Send(WorkerId to, const Control& control) {
  if (control.kind < 0 || to == id_ || Index(to) >= topology().workers()) {
    throw std::logic_error(Text("the protocol sends a control message of kind ", control.kind,
                                " to worker ", to, "; it needs another worker, and a kind from 0"));
  }
  outbox_.For(to).controls.push_back(control);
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
