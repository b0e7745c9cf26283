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
  bool failed = false;
  while (!effects.empty()) {
    const Effect effect = Effect::TakeFrom(effects);
    switch (effect.kind) {
      case Effect::Kind::kText:
        pieces_.push_back({key, effect.channel, text_.size(), effect.data.size()});
        text_ += effect.data;
        unreported_ += ChargeForPiece(effect.data.size());
        unwritten_ += ChargeForPiece(effect.data.size());
        account_.Charge(ChargeForPiece(effect.data.size()));
        break;
      case Effect::Kind::kSample:
        if (effect.channel >= tallies_.size()) tallies_.resize(effect.channel + 1);
        tallies_[effect.channel].Add(effect.As<double>());
        break;
      case Effect::Kind::kComputation:
        computed_ += std::chrono::nanoseconds(effect.As<int64_t>());
        break;
      case Effect::Kind::kFailure:
        if (!failure_key_ || key < *failure_key_) {
          failure_key_ = key;
          failure_ = effect.data;
          failure_is_news_ = true;
        }
        failed = true;
    }
  }
  return !failed;
}

void Ledger::Discard() {
  pieces_.clear();
  text_.clear();
  Written(std::exchange(unreported_, 0));
}

void Ledger::Fill(wire::Report& report, EventKey watermark, const Counters& counters) {
  SetKey(*report.mutable_watermark(), watermark);
  report.set_events(counters.committed_events);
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
  report.set_note(std::exchange(note_, {}));
  if (failure_key_) {
    SetKey(*report.mutable_failure_key(), *failure_key_);
    report.set_failure(failure_);
    failure_is_news_ = false;
  }
}

std::string Ledger::Report(EventKey watermark, const Counters& counters,
                           std::string snapshot_part) {
  wire::Report report;
  Fill(report, watermark, counters);
  report.set_snapshot_part(std::move(snapshot_part));
  return Serialized(report);
}

std::string Ledger::ReportTotals(EventKey watermark, const Counters& counters,
                                 const Counts* other_counts, std::string trace) {
  wire::Report report;
  Fill(report, watermark, counters);
  report.set_trace(std::move(trace));
  wire::Report::Totals& totals = *report.mutable_totals();
  totals.set_digest(counters.digest);
  auto& counts = *totals.mutable_counters();
  if (other_counts != nullptr) {
    report.set_is_last(true);
    totals.set_peak_resident_bytes(PeakResidentBytes());
    for (const auto& [name, field] : kLaterCounters) counts[std::string(name)] = counters.*field;
    for (const auto& [name, count] : *other_counts) counts[name] = count;
    for (const auto& [name, field] : kReservedCounters) counts[std::string(name)] = counters.*field;
  } else {
    counts["committed_events"] = counters.committed_events;
    counts["committed_messages"] = counters.committed_messages;
    counts["messages_past_end"] = counters.messages_past_end;
    counts["antimessages_past_end"] = counters.antimessages_past_end;
  }
  for (size_t channel = 0; channel < tallies_.size(); ++channel) {
    PackedTallies::Pack(result_names_[channel], tallies_[channel],
                        *totals.mutable_packed_results());
  }
  return Serialized(report);
}

}  // namespace rubato::internal
