#include "runtime/records/collector.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "runtime/base/text.h"
#include "runtime/codec/codec.h"
#include "runtime/model/internal/effects.h"
#include "runtime/records/ledger.h"
#include "runtime/records/report.pb.h"
#include "transport/serialized.h"

namespace rubato::internal {
namespace {

EventKey KeyFrom(const wire::Key& key) { return EventKey{key.high()} << 64 | key.low(); }

// Every message is committed, annihilated or due after the end, and so for antimessages.
absl::Status CheckBalance(const RunResult& result) {
  const auto check = [&](std::initializer_list<const char*> left,
                         std::initializer_list<const char*> right) {
    int64_t difference = 0;
    std::string terms;
    for (const auto& [names, sign] : {std::pair(left, 1), std::pair(right, -1)}) {
      for (const char* name : names) {
        difference += sign * result.Count(name);
        terms += Text(" ", name, "=", result.Count(name));
      }
    }
    return difference == 0 ? absl::OkStatus()
                           : absl::InternalError(Text("the messages do not balance:", terms));
  };
  absl::Status status = check({"remote_messages", "remote_antimessages"}, {"remote_arrivals"});
  status.Update(check({"antimessages"}, {"annihilations", "antimessages_past_end"}));
  status.Update(check({"messages"}, {"committed_messages", "annihilations", "messages_past_end"}));
  return status;
}

// A stop moves the end down. An antimessage may then be dropped while its message, which left
// before that, still waits uncounted in a pending set. Neither of the two is in the cut.
std::string TotalsOfCut(Totals totals, Instant stop) {
  if (stop != Instant::Never()) {
    const int64_t messages = totals.counts["messages_past_end"];
    int64_t& antimessages = totals.counts["antimessages_past_end"];
    antimessages = std::min(antimessages, messages);
  }
  return totals.ForCut();
}

}  // namespace

Collector::Collector(std::vector<size_t> processes, std::vector<Sink> files, const Cut* from,
                     Notice notice)
    : processes_(std::move(processes)),
      output_(std::move(files)),
      notice_(std::move(notice)),
      totals_(from != nullptr ? Totals::OfCut(from->totals) : Totals()) {
  if (from != nullptr) stop_ = from->stop;
  std::vector<WorkerId> all;
  for (size_t i = 0; i < processes_.size(); ++i) all.push_back(WorkerAt(i));
  BeginPlan(std::move(all));
  result_.per_worker.resize(processes_.size());
  for (size_t i = 0; from != nullptr && i < from->backlog.size(); ++i) {
    wire::Report report;
    if (!report.ParseFromString(from->backlog[i]) || !TakeEffects(kNobody, report)) {
      throw std::runtime_error("a checkpoint's output is damaged");
    }
  }
}

void Collector::BeginPlan(std::vector<WorkerId> workers) {
  workers_ = std::move(workers);
  sources_.assign(workers_.size(), {});
  watermarks_.clear();
  for (size_t i = 0; i < sources_.size(); ++i) watermarks_.insert(0);
  output_.ChargeAllTo(kNobody);
  totals_.tallies.Compact();
}

bool Collector::TakeEffects(size_t source, wire::Report& report) {
  if (report.has_failure_key() &&
      KeyFrom(report.failure_key()) < failure_key_.value_or(kFinalWatermark)) {
    failure_key_ = KeyFrom(report.failure_key());
    failure_ = report.failure();
  }
  if (report.has_stop()) stop_ = std::min(stop_, InstantOf(KeyFrom(report.stop())));
  if (!output_.Add(source, report)) return false;
  if (failure_key_) output_.DropAfter(*failure_key_);
  return true;
}

void Collector::Receive(WorkerId from, const std::string& bytes) {
  wire::Report report;
  if (!report.ParseFromString(bytes) || !IsCount(report.events()) ||
      !TakeEffects(Index(from), report)) {
    throw std::runtime_error(Text("a report from worker ", from, " is damaged"));
  }
  for (const auto& [topic, text] : report.notes()) {
    if (notice_) notice_(static_cast<Topic>(topic), text);
  }
  Source& source = sources_[Index(from)];
  events_ += report.events() - std::exchange(source.events, report.events());

  if (!report.snapshot_part().empty())
    cut_parts_.push_back(std::move(*report.mutable_snapshot_part()));
  if (report.is_last()) {
    AddLast(from, report);
  } else if (report.has_totals()) {
    if (cut_workers_++ == 0) cut_totals_ = totals_;
    cut_totals_.Add(report.totals());
  }

  watermarks_.erase(watermarks_.find(source.watermark));
  source.watermark = KeyFrom(report.watermark());
  watermarks_.insert(source.watermark);
  const EventKey least = *watermarks_.begin();
  output_.WriteBefore(least);
  if (report.is_at_end() && cut_workers_ == sources_.size()) OfferCutAtEnd();
  if (least < kNeverKey)
    committed_tick_ = std::max<int64_t>(committed_tick_, InstantOf(least).tick.count);
  if (least != kFinalWatermark) return;
  result_.wall_seconds =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - begun_).count();
  finished_.store(true, std::memory_order_release);
}

// What it has heard of the Finish of quicker workers is no part of it.
void Collector::OfferCutAtEnd() {
  cut_workers_ = 0;
  Cut cut{{}, TotalsOfCut(std::exchange(cut_totals_, {}), stop_), std::exchange(cut_parts_, {})};
  cut.stop = stop_;
  if (take_cut_at_end_ && failure_key_.value_or(kNeverKey) >= kNeverKey)
    take_cut_at_end_(std::move(cut));
}

void Collector::AddLast(WorkerId from, const wire::Report& report) {
  const size_t worker = Index(workers_[Index(from)]);
  const wire::Report::Totals& totals = report.totals();
  totals_.Add(totals);
  for (const auto& [name, count] : totals.counters()) {
    int64_t& kept = result_.per_worker[worker][name];
    if (name == "peak_event_bytes") {
      totals_.counts[name] -= std::min(kept, count);
      kept = std::max(kept, count);
    } else {
      __builtin_add_overflow(kept, count, &kept);  // A protocol's own may hold anything.
    }
  }
  int64_t& peak = peak_bytes_by_process_[processes_[worker]];
  peak = std::max(peak, totals.peak_resident_bytes());
  if (!report.trace().empty()) AddTrace(from, Decode<WorkerTrace>(report.trace()));
}

void Collector::AddTrace(WorkerId from, WorkerTrace trace) {
  if (!result_.trace) result_.trace = std::make_shared<Trace>();
  const WorkerId worker = workers_[Index(from)];
  for (auto& [id, object] : std::exchange(trace.objects, {})) {
    object.worker = worker;
    result_.trace->objects[id].Add(object);
  }
  for (const auto& [to, count] : std::exchange(trace.sent_to, {})) {
    trace.sent_to[workers_.at(Index(to))] = count;
  }
  result_.trace->workers.resize(processes_.size());
  result_.trace->workers[Index(worker)].Append(trace);
}

std::optional<Cut> Collector::TakeCut() {
  if (cut_workers_ < sources_.size()) return std::nullopt;
  cut_workers_ = 0;
  Cut cut{{},
          TotalsOfCut(std::exchange(cut_totals_, {}), stop_),
          std::exchange(cut_parts_, {}),
          output_.Backlog()};
  cut.stop = stop_;
  if (!failure_key_) return cut;
  wire::Report report;
  report.mutable_failure_key()->set_high(static_cast<uint64_t>(*failure_key_ >> 64));
  report.mutable_failure_key()->set_low(static_cast<uint64_t>(*failure_key_));
  report.set_failure(failure_);
  cut.backlog.push_back(Serialized(report));
  cut.end = InstantOf(*failure_key_).Next();
  return cut;
}

void Collector::AddResults(const Blueprint& blueprint, RunResult& result) const {
  const Accumulator::Clock clock{blueprint.scale, blueprint.warm_up, totals_.last_event};
  for (const auto& [marked, accumulator] : totals_.tallies) {
    const bool is_level = marked.ends_with(kLevelMark);
    auto [summary, detail] = accumulator.Summarize(clock, is_level);
    if (summary.count == 0) continue;  // The name may have been met in speculation alone.
    std::string name = marked.substr(0, marked.size() - (is_level ? kLevelMark.size() : 0));
    if (is_level && result.results.contains(name)) name += " (level)";
    result.results[name] = summary;
    if (!blueprint.keeps_details) continue;
    if (detail) {
      result.details[name] = std::move(*detail);
    } else if (notice_) {
      notice_(Topic::kOldResults,
              "a checkpoint of release 1.0 holds no quantiles, histograms or series, so the "
              "results that began before it have none");
    }
  }
}

absl::StatusOr<RunResult> Collector::Result(const Blueprint& blueprint) const {
  if (failure_key_) return absl::AbortedError(failure_);
  RunResult result = result_;
  result.digest = totals_.digest;
  result.counts = totals_.counts;
  if (absl::Status balance = CheckBalance(result); !balance.ok()) return balance;
  const bool more = result.Count("messages_past_end") > result.Count("antimessages_past_end");
  // With no end, only a message that never arrives is due after it.
  result.stop_reason =
      more && blueprint.end != Ticks::Never() ? StopReason::kEndTime : StopReason::kNoEvents;
  if (stop_.tick < blueprint.cutoff()) result.stop_reason = StopReason::kStopped;
  AddResults(blueprint, result);
  for (const auto& [process, bytes] : peak_bytes_by_process_) result.peak_memory_bytes += bytes;
  for (Counts& counts : result.per_worker) {
    if (!counts.empty()) continue;  // Else no plan has had that worker.
    for (const auto& [name, count] : result.per_worker.front()) counts[name] = 0;
  }
  // The first worker takes part in every round.
  for (const char* name : {"gvt_rounds", "throttled_rounds", "chases"}) {
    result.counts[name] = result.per_worker.front()[name];
  }
  return result;
}

}  // namespace rubato::internal
