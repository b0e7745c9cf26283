#include "runtime/kernel/governors/reporter.h"

#include <cstdio>
#include <utility>

#include "runtime/gvt/signals.h"

namespace rubato::internal {

Reporter::Reporter(Shard& shard, Collector* collector, const Counts& counts)
    : shard_(shard),
      collector_(collector),
      counts_(counts),
      written_(collector != nullptr ? shard.directory.workers() : 0) {}

void Reporter::Report(EventKey watermark, std::string snapshot_part) {
  Send(shard_.ledger.Report(watermark_ = watermark, std::move(snapshot_part)));
}

void Reporter::ReportCut(EventKey watermark, bool is_at_end) {
  const LateMessages* late = shard_.router.late();
  Send(shard_.ledger.ReportCut(watermark_ = watermark, late != nullptr ? late->size() : 0,
                               is_at_end));
}

void Reporter::ReportLast(EventKey watermark, std::string trace) {
  std::fflush(stdout);  // A process may be killed once it has reported, and old code may print.
  Send(shard_.ledger.ReportLast(watermark_ = watermark, counts_, std::move(trace)));
}

void Reporter::Send(std::string report) {
  if (collector_ != nullptr) return Collect(shard_.self, report);
  shard_.outbox.For(WorkerAt(0)).reports.push_back(std::move(report));
}

void Reporter::Collect(WorkerId from, const std::string& report) {
  const std::optional<EventKey> known = collector_->failure_key();
  collector_->Receive(from, report);
  for (const auto& [worker, charge] : collector_->TakeWritten()) {
    if (worker == 0) {
      shard_.ledger.Written(charge);
    } else if ((written_[worker] += charge) >= shard_.settings.allowance / 4) {
      shard_.outbox.For(WorkerAt(worker))
          .controls.push_back(
              {.kind = kOutputWritten, .count = std::exchange(written_[worker], 0)});
    }
  }
  if (collector_->failure_key() == known) return;
  // All run up to the error, in case one of them has an earlier one.
  const Instant end = InstantOf(*collector_->failure_key()).Next();
  shard_.EndForError(end);
  for (size_t other = 1; other < written_.size(); ++other) {
    shard_.outbox.For(WorkerAt(other)).controls.push_back({.kind = kLowerEnd, .time = end});
  }
}

bool Reporter::Receive(const Control& control) {
  if (control.kind == kLowerEnd) shard_.EndForError(control.time);
  if (control.kind == kOutputWritten) shard_.ledger.Written(control.count);
  if (control.kind == kStopAt) shard_.StopAt(control.time);
  return control.kind == kLowerEnd || control.kind == kStopAt || control.kind == kOutputWritten;
}

}  // namespace rubato::internal
