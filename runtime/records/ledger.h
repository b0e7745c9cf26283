#ifndef RUBATO_RUNTIME_RECORDS_LEDGER_H_
#define RUBATO_RUNTIME_RECORDS_LEDGER_H_

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "runtime/base/memory_account.h"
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

// What a piece of output is charged for, from its commit until it is written.
constexpr int64_t ChargeForPiece(size_t text_bytes) {
  return static_cast<int64_t>(text_bytes) + 32;
}

// One worker's committed effects, until it reports them to the Collector. Its output stays charged
// to the worker until the collector has written it.
class Ledger {
 public:
  Ledger(const std::vector<std::string>& result_names, MemoryAccount& account)
      : result_names_(result_names), account_(account) {}

  // Takes the packed effects of an event. Events may come in any order between two reports.
  // Returns false if the event failed.
  bool Commit(EventKey key, std::string_view effects);

  // What committed events have charged the virtual cluster through Context::Compute.
  std::chrono::nanoseconds computed() const { return computed_; }
  // The earliest error, or nothing.
  const std::string& failure() const { return failure_; }
  // Something for the user to know. A run shows only its first.
  void Note(std::string text) { note_ = std::move(text); }
  // Whether it has an error or a note to report.
  bool has_news() const { return failure_is_news_ || !note_.empty(); }

  // The charge for the output that is still here, and for all that has not been written.
  int64_t unreported() const { return unreported_; }
  int64_t unwritten() const { return unwritten_; }
  void Written(int64_t charge) {
    unwritten_ -= charge;
    account_.Refund(charge);
  }
  // Forgets the output, for a run that writes none.
  void Discard();

  // Both return a serialized wire::Report, and forget the output. Totals end a cut, or
  // with the protocol's `other_counts`, all that the worker does under its plan.
  std::string Report(EventKey watermark, const Counters& counters, std::string snapshot_part = "");
  std::string ReportTotals(EventKey watermark, const Counters& counters, const Counts* other_counts,
                           std::string trace = "");

 private:
  struct Piece {
    EventKey key;
    uint32_t file;
    size_t start;
    size_t size;
  };

  void Fill(wire::Report& report, EventKey watermark, const Counters& counters);

  const std::vector<std::string>& result_names_;
  MemoryAccount& account_;
  std::vector<Tally> tallies_;
  std::vector<Piece> pieces_;
  std::string text_;
  int64_t unreported_ = 0;
  int64_t unwritten_ = 0;
  std::string note_;
  std::chrono::nanoseconds computed_{};
  std::optional<EventKey> failure_key_;
  std::string failure_;
  bool failure_is_news_ = false;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_RECORDS_LEDGER_H_
