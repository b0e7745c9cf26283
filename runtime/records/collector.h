#ifndef RUBATO_RUNTIME_RECORDS_COLLECTOR_H_
#define RUBATO_RUNTIME_RECORDS_COLLECTOR_H_

#include <atomic>
#include <chrono>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "runtime/base/ids.h"
#include "runtime/model/internal/blueprint.h"
#include "runtime/model/internal/notes.h"
#include "runtime/records/cut.h"
#include "runtime/records/output_merger.h"
#include "runtime/records/run_result.h"
#include "runtime/records/totals.h"
#include "runtime/records/trace.h"
#include "transport/message.h"

namespace rubato::internal {

// Merges the workers' reports into the run's output and result. It lives with the first worker.
// A report's *watermark* is the key before which its worker has nothing more to commit. Output is
// written as soon as every watermark has passed it, and never past an error.
class Collector {
 public:
  using Notice = std::function<void(Topic topic, std::string_view text)>;

  // `processes` has the process of each worker, and `files` is indexed by FileId. A resumed run
  // starts `from` a cut.
  Collector(std::vector<size_t> processes, std::vector<Sink> files, const Cut* from,
            Notice notice = {});

  // Starts the clock of wall_seconds.
  void Begin() { begun_ = std::chrono::steady_clock::now(); }

  // Says which workers report from now on. They go by their places in this list. Those of the last
  // plan must all have sent their last reports. At first, it expects every worker.
  void BeginPlan(std::vector<WorkerId> workers);

  // For the result.
  std::vector<PlanRecord>& plans() { return result_.plans; }

  void Receive(WorkerId from, const std::string& bytes);

  // By worker, the charge for its output that has been written since the last call.
  std::map<size_t, int64_t> TakeWritten() {
    std::map<size_t, int64_t> written = output_.TakeReleased();
    written.erase(kNobody);
    return written;
  }

  // The cut, once every worker has reported its share. Its time is for the caller to fill in.
  std::optional<Cut> TakeCut();
  // `take` gets the cut at the end, if the run has one, before any output of a Finish is written.
  void AwaitCutAtEnd(std::function<void(Cut)> take) { take_cut_at_end_ = std::move(take); }
  // The key of the earliest error so far.
  std::optional<EventKey> failure_key() const { return failure_key_; }

  // Any thread may ask these.
  bool finished() const { return finished_.load(std::memory_order_acquire); }
  Ticks committed_time() const { return {committed_tick_.load(std::memory_order_relaxed)}; }
  int64_t events() const { return events_.load(std::memory_order_relaxed); }

  // Once finished, the latest time that an object has seen in its Finish.
  Ticks last_event() const { return totals_.last_event; }
  // Once finished. It fails with the model's error, or if messages were lost or made up.
  absl::StatusOr<RunResult> Result(const Blueprint& blueprint) const;

 private:
  struct Source {
    EventKey watermark = 0;
    int64_t events = 0;
  };

  // The source of output for which no worker is charged.
  static constexpr size_t kNobody = ~size_t{0};

  void OfferCutAtEnd();
  void AddLast(WorkerId from, const wire::Report& report);
  void AddResults(const Blueprint& blueprint, RunResult& result) const;
  void AddTrace(WorkerId from, WorkerTrace trace);
  // Takes its output, its error and its stop. Returns false if it is damaged.
  bool TakeEffects(size_t source, wire::Report& report);

  std::vector<size_t> processes_;
  OutputMerger output_;
  Notice notice_;
  std::vector<WorkerId> workers_;  // Those of the plan, as are the sources.
  std::vector<Source> sources_;
  std::multiset<EventKey> watermarks_;
  std::optional<EventKey> failure_key_;
  std::string failure_;
  Instant stop_ = Instant::Never();
  Totals totals_;  // Of the cut that the run began at, and of all last reports.
  Totals cut_totals_;
  std::vector<std::string> cut_parts_;
  size_t cut_workers_ = 0;
  std::function<void(Cut)> take_cut_at_end_;
  std::map<size_t, int64_t> peak_bytes_by_process_;
  RunResult result_;
  std::chrono::steady_clock::time_point begun_;

  std::atomic<bool> finished_ = false;
  std::atomic<int64_t> committed_tick_ = 0;
  std::atomic<int64_t> events_ = 0;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_RECORDS_COLLECTOR_H_
