#ifndef RUBATO_RUNTIME_RECORDS_LEDGER_H_
#define RUBATO_RUNTIME_RECORDS_LEDGER_H_

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "runtime/base/memory_account.h"
#include "runtime/model/internal/blueprint.h"
#include "runtime/model/internal/effects.h"
#include "runtime/records/accumulator.h"
#include "runtime/records/counters.h"
#include "runtime/records/run_result.h"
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
  Ledger(const Blueprint& blueprint, const std::vector<std::string>& result_names, Notes& notes,
         const Counters& counters, MemoryAccount& account)
      : blueprint_(blueprint),
        result_names_(result_names),
        notes_(notes),
        counters_(counters),
        account_(account) {}

  // Takes the packed effects of an event. Events may come in any order between two reports.
  // Returns false if the event has failed, or has stopped the run.
  bool Commit(EventKey key, std::string_view effects);
  // Takes the time that an object has seen in its Finish.
  void SeeFinish(Ticks tick) { last_event_ = std::max(last_event_, tick); }

  // What committed events have charged the virtual cluster through Context::Compute.
  std::chrono::nanoseconds computed() const { return computed_; }
  // The earliest error, or nothing.
  const std::string& failure() const { return failure_; }
  // The instant just after it, and the earliest at which the model has stopped the run. Each may be
  // Never.
  Instant after_failure() const {
    return failure_key_ ? InstantOf(*failure_key_).Next() : Instant::Never();
  }
  Instant stop() const { return stop_; }

  // Whether it has an error, a stop or a note to report.
  bool has_news() const { return end_is_news_ || !notes_.untold.empty(); }

  // The charge for the output that is still here, and for all that has not been written.
  int64_t unreported() const { return unreported_; }
  int64_t unwritten() const { return unwritten_; }
  void Written(int64_t charge) {
    unwritten_ -= charge;
    account_.Refund(charge);
  }
  // Forgets the output, for a run that writes none.
  void Discard();

  // Each returns a serialized wire::Report, and forgets the output. The second ends the worker's
  // share of a cut, which holds so many `late_messages`. The third ends all that it does under its
  // plan, and adds the protocol's `other_counts`.
  std::string Report(EventKey watermark, std::string snapshot_part = "");
  std::string ReportCut(EventKey watermark, int64_t late_messages, bool is_at_end);
  std::string ReportLast(EventKey watermark, const Counts& other_counts, std::string trace = "");

 private:
  struct Piece {
    EventKey key;
    uint32_t file;
    size_t start;
    size_t size;
  };

  void Record(uint32_t channel, const Accumulator::Reading& reading) {
    if (channel >= results_.size()) results_.resize(channel + 1);
    blueprint_.keeps_details ? results_[channel].Add(reading)
                             : results_[channel].AddBriefly(reading);
  }
  // For an effect that few events have. It returns what Commit does.
  bool CommitRare(EventKey key, const Effect& effect);
  void Fill(wire::Report& report, EventKey watermark);
  void FillTotals(wire::Report& report, EventKey watermark);

  const Blueprint& blueprint_;
  const std::vector<std::string>& result_names_;
  Notes& notes_;
  const Counters& counters_;
  MemoryAccount& account_;
  std::vector<Accumulator> results_;
  Ticks last_event_;
  std::vector<Piece> pieces_;
  std::string text_;
  int64_t unreported_ = 0;
  int64_t unwritten_ = 0;

  std::chrono::nanoseconds computed_{};
  std::optional<EventKey> failure_key_;
  std::string failure_;
  Instant stop_ = Instant::Never();
  bool end_is_news_ = false;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_RECORDS_LEDGER_H_
