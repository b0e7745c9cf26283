#ifndef RUBATO_RUNTIME_KERNEL_GOVERNORS_REPORTER_H_
#define RUBATO_RUNTIME_KERNEL_GOVERNORS_REPORTER_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "runtime/kernel/shard/shard.h"
#include "runtime/records/collector.h"
#include "transport/control.h"

namespace rubato::internal {

// Takes what a worker has committed to the collector, and brings back the collector's answers: that
// output has been written, or that the run ends early for an error.
class Reporter {
 public:
  // Only the first worker has a collector. `counts` are the protocol's.
  Reporter(Shard& shard, Collector* collector, const Counts& counts);

  // The worker has nothing more to commit before `watermark`.
  void Report(EventKey watermark, std::string snapshot_part = "");
  // Likewise, with the totals at a checkpoint.
  void ReportCut(EventKey watermark, bool is_at_end = false);
  // Its last report, at the end of the run or of a plan.
  void ReportLast(EventKey watermark, std::string trace);
  EventKey watermark() const { return watermark_; }

  // For the first worker.
  void Collect(WorkerId from, const std::string& report);
  std::optional<Cut> TakeCut() { return collector_->TakeCut(); }

  // Returns whether the control is one of its own.
  bool Receive(const Control& control);

 private:
  void Send(std::string report);

  Shard& shard_;
  Collector* const collector_;
  const Counts& counts_;
  EventKey watermark_ = 0;
  std::vector<int64_t> written_;  // By worker: the charge that it has not yet been told of.
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_GOVERNORS_REPORTER_H_
