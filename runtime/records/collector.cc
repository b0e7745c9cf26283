#include "runtime/records/collector.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "runtime/base/text.h"
#include "runtime/codec/codec.h"
#include "runtime/records/ledger.h"
#include "runtime/records/report.pb.h"

namespace rubato::internal {
namespace {

EventKey KeyFrom(uint64_t high, uint64_t low) { return EventKey{high} << 64 | low; }
EventKey KeyFrom(const wire::Key& key) { return KeyFrom(key.high(), key.low()); }

bool IsWhole(const wire::Report& report, size_t files) {
  const int pieces = report.output_sizes_size();
  if (report.output_key_highs_size() != pieces || report.output_key_lows_size() != pieces ||
      report.output_files_size() != pieces) {
    return false;
  }
  size_t unclaimed = report.output_text().size();
  for (int i = 0; i < pieces; ++i) {
    if (report.output_sizes(i) > unclaimed || report.output_files(i) >= files) return false;
    unclaimed -= report.output_sizes(i);
  }
  return IsCount(report.events());
}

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

}  // namespace

Collector::Collector(std::vector<size_t> processes, std::vector<Sink> files, const Cut* from)
    : processes_(std::move(processes)),
      files_(std::move(files)),
      sources_(processes_.size()),
      resumed_(from != nullptr ? Totals::OfCut(from->totals) : Totals()) {
  for (size_t i = 0; i < sources_.size(); ++i) watermarks_.insert(0);
  result_.per_worker.resize(sources_.size());
}

void Collector::Receive(WorkerId from, const std::string& bytes) {
  wire::Report report;
  if (!report.ParseFromString(bytes) || !IsWhole(report, files_.size())) {
    throw std::runtime_error(Text("a report from worker ", from, " is damaged"));
  }
  Source& source = sources_[Index(from)];
  size_t start = 0;
  for (int i = 0; i < report.output_sizes_size(); ++i, ++unwritten_) {
    source.pieces.push_back({KeyFrom(report.output_key_highs(i), report.output_key_lows(i)),
                             report.output_files(i),
                             report.output_text().substr(start, report.output_sizes(i))});
    start += report.output_sizes(i);
  }
  if (report.has_failure_key() &&
      KeyFrom(report.failure_key()) < failure_key_.value_or(kFinalWatermark)) {
    failure_key_ = KeyFrom(report.failure_key());
    failure_ = report.failure();
  }
  events_ += report.events() - std::exchange(source.events, report.events());

  if (!report.snapshot_part().empty())
    cut_parts_.push_back(std::move(*report.mutable_snapshot_part()));
  if (report.has_totals() && KeyFrom(report.watermark()) != kFinalWatermark) {
    cut_totals_.Add(report.totals());
    ++cut_workers_;
  } else if (report.has_totals()) {
    const wire::Report::Totals& totals = report.totals();
    totals_.Add(totals);
    result_.per_worker[Index(from)] = {totals.counters().begin(), totals.counters().end()};
    int64_t& peak = peak_bytes_by_process_[processes_[Index(from)]];
    peak = std::max(peak, totals.peak_resident_bytes());
  }

  if (!report.trace().empty()) AddTrace(from, Decode<WorkerTrace>(report.trace()));
  watermarks_.erase(watermarks_.find(source.watermark));
  source.watermark = KeyFrom(report.watermark());
  watermarks_.insert(source.watermark);
  const EventKey least = *watermarks_.begin();
  WriteBefore(failure_key_ ? std::min(least, *failure_key_ + 1) : least);
  if (least < kNeverKey) committed_tick_ = InstantOf(least).tick.count;
  if (least != kFinalWatermark) return;
  result_.wall_seconds =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - begun_).count();
  finished_.store(true, std::memory_order_release);
}

void Collector::AddTrace(WorkerId from, WorkerTrace trace) {
  if (!result_.trace) result_.trace = std::make_shared<Trace>();
  for (const auto& [id, object] : std::exchange(trace.objects, {}))
    result_.trace->objects[id].Add(object);
  result_.trace->workers.resize(sources_.size());
  result_.trace->workers[Index(from)] = std::move(trace);
}

std::optional<Cut> Collector::TakeCut() {
  if (cut_workers_ < sources_.size()) return std::nullopt;
  cut_workers_ = 0;
  return Cut{{}, std::exchange(cut_totals_, resumed_).ForCut(), std::exchange(cut_parts_, {})};
}

void Collector::WriteBefore(EventKey bound) {
  if (unwritten_ == 0) return;
  std::vector<Piece> due;
  for (Source& source : sources_) {
    for (; !source.pieces.empty() && source.pieces.front().key < bound; source.pieces.pop_front()) {
      due.push_back(std::move(source.pieces.front()));
    }
  }
  unwritten_ -= due.size();
  if (sources_.size() > 1) std::ranges::stable_sort(due, {}, &Piece::key);
  std::vector<std::string> texts(files_.size());
  for (const Piece& piece : due) texts[piece.file] += piece.text;
  for (size_t file = 0; file < files_.size(); ++file) {
    if (!texts[file].empty()) files_[file](texts[file]);
  }
}

absl::StatusOr<RunResult> Collector::Result() const {
  if (failure_key_) return absl::AbortedError(failure_);
  RunResult result = result_;
  result.digest = totals_.digest;
  result.counts = totals_.counts;
  if (absl::Status balance = CheckBalance(result); !balance.ok()) return balance;
  const bool more = result.Count("messages_past_end") > result.Count("antimessages_past_end");
  result.stop_reason = more ? StopReason::kEndTime : StopReason::kNoEvents;
  for (const auto& [name, tally] : totals_.tallies) {
    // A name may have been met in speculation alone.
    const Summary summary = tally.Summarize();
    if (summary.count > 0) result.results[name] = summary;
  }
  for (const auto& [process, bytes] : peak_bytes_by_process_) result.peak_memory_bytes += bytes;
  // Every worker takes part in every round.
  for (const char* name : {"gvt_rounds", "throttled_rounds", "chases"}) {
    result.counts[name] = result.per_worker.front()[name];
  }
  return result;
}

}  // namespace rubato::internal
