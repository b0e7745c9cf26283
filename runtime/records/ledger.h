#ifndef RUBATO_RUNTIME_RECORDS_LEDGER_H_
#define RUBATO_RUNTIME_RECORDS_LEDGER_H_

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/records/counters.h"
#include "runtime/records/run_result.h"
#include "runtime/records/tally.h"
#include "transport/message.h"

namespace rubato::wire {
class Report;
}  // namespace rubato::wire

namespace rubato::internal {

// The watermark of a worker that has finished.
inline constexpr EventKey kFinalWatermark = ~EventKey{0};

// One worker's committed effects, until it reports them to the Collector.
class Ledger {
 public:
  explicit Ledger(const std::vector<std::string>& result_names) : result_names_(result_names) {}

  // Takes the packed effects of an event. Events may come in any order between two reports.
  // Returns false if the event failed.
  bool Commit(EventKey key, std::string_view effects);

  // What committed events have charged the virtual cluster through Context::Compute.
  std::chrono::nanoseconds computed() const { return computed_; }
  // The earliest error, or nothing.
  const std::string& failure() const { return failure_; }
  // Whether there is an error to report, or enough output.
  bool urgent() const { return failure_is_news_ || text_.size() + pieces_.size() > kUrgentBytes; }

  // Both return a serialized wire::Report, and forget the output. Totals end a cut, or the run.
  std::string Report(EventKey watermark, const Counters& counters, std::string snapshot_part = "");
  std::string ReportTotals(EventKey watermark, const Counters& counters, const Counts& other_counts,
                           std::string trace = "");

 private:
  static constexpr size_t kUrgentBytes = size_t{1} << 16;

  struct Piece {
    EventKey key;
    uint32_t file;
    size_t start;
    size_t size;
  };

  void Fill(wire::Report& report, EventKey watermark, const Counters& counters);

  const std::vector<std::string>& result_names_;
  std::vector<Tally> tallies_;
  std::vector<Piece> pieces_;
  std::string text_;
  std::chrono::nanoseconds computed_{};
  std::optional<EventKey> failure_key_;
  std::string failure_;
  bool failure_is_news_ = false;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_RECORDS_LEDGER_H_
