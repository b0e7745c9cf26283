#include "runtime/records/ledger.h"

#include <sys/resource.h>

#include <algorithm>
#include <cstring>

#include "runtime/model/internal/effects.h"
#include "runtime/records/report.pb.h"
#include "runtime/records/totals.h"
#include "transport/serialized.h"

namespace rubato::internal {
namespace {

void SetKey(wire::Key& out, EventKey key) {
  out.set_high(static_cast<uint64_t>(key >> 64));
  out.set_low(static_cast<uint64_t>(key));
}

int64_t PeakResidentBytes() {
  rusage usage = {};
  getrusage(RUSAGE_SELF, &usage);
  return usage.ru_maxrss * 1024;
}

}  // namespace

bool Ledger::Commit(EventKey key, std::string_view effects) {
  using Reading = Accumulator::Reading;
  bool goes_on = true;
  while (!effects.empty()) {
    const Effect effect = Effect::TakeFrom(effects);
    if (effect.kind == Effect::Kind::kSample) {
      const int64_t start =
          key < kNeverKey ? InstantOf(key).tick.count - blueprint_.warm_up.count : Reading::kNoTime;
      Record(effect.channel, {effect.As<double>(), start, 0});
    } else if (effect.kind == Effect::Kind::kStretch) {
      const auto [value, from, until] = effect.As<Effect::Stretch>();
      Record(effect.channel, {value, from.count - blueprint_.warm_up.count,
                              until == Ticks::Never() ? Reading::kOpen : until.count - from.count});
    } else if (effect.kind == Effect::Kind::kText) {
      pieces_.push_back({key, effect.channel, text_.size(), effect.data.size()});
      text_ += effect.data;
      unreported_ += ChargeForPiece(effect.data.size());
      unwritten_ += ChargeForPiece(effect.data.size());
      account_.Charge(ChargeForPiece(effect.data.size()));
    } else if (effect.kind == Effect::Kind::kComputation) {
      computed_ += std::chrono::nanoseconds(effect.As<int64_t>());
    } else {
      goes_on &= CommitRare(key, effect);
    }
  }
  return goes_on;
}

bool Ledger::CommitRare(EventKey key, const Effect& effect) {
  const Instant instant = InstantOf(key);
  if (effect.kind == Effect::Kind::kDoubt) {
    notes_.Weigh(static_cast<Topic>(effect.channel), effect.As<double>(), blueprint_.scale,
                 counters_.committed_events, [&] {
                   const std::string object = blueprint_.Describe(ObjectOf(key));
                   return key < kNeverKey
                              ? Text(object, " at time ", blueprint_.scale.ToUnits(instant.tick))
                              : Text(object, " in its Finish");
                 });
    return true;
  }
  if (effect.kind == Effect::Kind::kStop) {
    const Instant stop = instant.After(*blueprint_.stop_notice);
    if (stop >= stop_) return true;
    stop_ = stop;
  } else if (!failure_key_ || key < *failure_key_) {
    failure_key_ = key;
    failure_ = effect.data;
  }
  end_is_news_ = true;
  return false;
}

void Ledger::Discard() {
  pieces_.clear();
  text_.clear();
  Written(std::exchange(unreported_, 0));
}

void Ledger::Fill(wire::Report& report, EventKey watermark) {
  SetKey(*report.mutable_watermark(), watermark);
  report.set_events(counters_.committed_events);
  std::ranges::stable_sort(pieces_, {}, &Piece::key);
  for (const Piece& piece : pieces_) {
    report.add_output_key_highs(static_cast<uint64_t>(piece.key >> 64));
    report.add_output_key_lows(static_cast<uint64_t>(piece.key));
    report.add_output_files(piece.file);
    report.add_output_sizes(piece.size);
    report.mutable_output_text()->append(text_, piece.start, piece.size);
  }
  pieces_.clear();
  text_.clear();
  unreported_ = 0;
  for (auto& [topic, text] : std::exchange(notes_.untold, {})) {
    (*report.mutable_notes())[static_cast<uint32_t>(topic)] = std::move(text);
  }
  end_is_news_ = false;
  if (stop_ != Instant::Never()) SetKey(*report.mutable_stop(), KeyOf(stop_));
  if (failure_key_) {
    SetKey(*report.mutable_failure_key(), *failure_key_);
    report.set_failure(failure_);
  }
}

std::string Ledger::Report(EventKey watermark, std::string snapshot_part) {
  wire::Report report;
  Fill(report, watermark);
  report.set_snapshot_part(std::move(snapshot_part));
  return Serialized(report);
}

void Ledger::FillTotals(wire::Report& report, EventKey watermark) {
  Fill(report, watermark);
  wire::Report::Totals& totals = *report.mutable_totals();
  totals.set_digest(counters_.digest);
  for (size_t channel = 0; channel < results_.size(); ++channel) {
    PackedTallies::Pack(result_names_[channel], results_[channel],
                        *totals.mutable_packed_results());
  }
}

std::string Ledger::ReportCut(EventKey watermark, int64_t late_messages, bool is_at_end) {
  wire::Report report;
  FillTotals(report, watermark);
  report.set_is_at_end(is_at_end);
  auto& counts = *report.mutable_totals()->mutable_counters();
  counts["committed_events"] = counters_.committed_events;
  counts["committed_messages"] = counters_.committed_messages;
  counts["messages_past_end"] = counters_.messages_past_end;
  // A run that goes on from the cut counts those anew.
  counts["antimessages_past_end"] = counters_.antimessages_past_end + late_messages;
  return Serialized(report);
}

std::string Ledger::ReportLast(EventKey watermark, const Counts& other_counts, std::string trace) {
  wire::Report report;
  FillTotals(report, watermark);
  report.set_trace(std::move(trace));
  report.set_is_last(true);
  wire::Report::Totals& totals = *report.mutable_totals();
  totals.set_last_tick(last_event_.count);
  totals.set_peak_resident_bytes(PeakResidentBytes());
  auto& counts = *totals.mutable_counters();
  for (const auto& [name, field] : kLaterCounters) counts[std::string(name)] = counters_.*field;
  for (const auto& [name, count] : other_counts) counts[name] = count;
  for (const auto& [name, field] : kReservedCounters) counts[std::string(name)] = counters_.*field;
  return Serialized(report);
}

}  // namespace rubato::internal
