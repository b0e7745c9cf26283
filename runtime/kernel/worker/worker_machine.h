#ifndef RUBATO_RUNTIME_KERNEL_WORKER_WORKER_MACHINE_H_
#define RUBATO_RUNTIME_KERNEL_WORKER_WORKER_MACHINE_H_

#include <atomic>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>

#include "runtime/gvt/gvt_tree.h"
#include "runtime/kernel/events/executor.h"
#include "runtime/kernel/events/plan.h"
#include "runtime/kernel/governors/balancer.h"
#include "runtime/kernel/governors/chase_guard.h"
#include "runtime/kernel/governors/cutter.h"
#include "runtime/kernel/governors/memory_cap.h"
#include "runtime/kernel/worker/batch_budget.h"
#include "runtime/kernel/worker/tracer.h"
#include "runtime/records/collector.h"
#include "runtime/strategy/strategy.h"
#include "transport/endpoint.h"

namespace rubato::internal {

// A worker as a state machine. It never blocks, and it has its network and its clock from outside,
// so the same code runs on a thread, on the mesh and on the virtual cluster.
class WorkerMachine final : public Worker {
 public:
  // Only the first worker has a collector, and perhaps a cut taker. `process_bytes` is shared with
  // the rest of its process.
  WorkerMachine(WorkerId id, const Plan& plan, Endpoint& endpoint, Collector* collector,
                CutTaker* cut_taker, std::atomic<int64_t>& process_bytes);

  // Takes in what has arrived, consults the strategy, sends, and runs a batch of events. Returns
  // false if nothing more can happen until a batch arrives.
  //
  // A worker that has finished still serves the others, so step it until the collector is done.
  bool Step();

  const Counters& counters() { return executor_.counters(); }

  std::chrono::nanoseconds computed() const { return executor_.computed(); }

  std::chrono::nanoseconds computed_and_committed() { return executor_.ledger().computed(); }

  WorkerId id() const override { return id_; }
  const Topology& topology() const override { return plan_.topology; }
  const TimeScale& scale() const override { return plan_.blueprint.scale; }
  bool SharesCore() const override { return plan_.settings.shares_cores; }
  Instant Earliest() override { return InstantOf(executor_.Earliest()); }
  Instant EarliestOutput(Instant safe, Ticks lookahead) override;
  size_t ActiveObjects(Instant limit, size_t enough) const override;
  Instant Reach(size_t events) const override;
  Activity activity() const override;
  void Send(WorkerId to, const Control& control) override;
  bool HasMessagesFor(WorkerId to) const override { return outbox_.HasMessagesFor(to); }
  void RequestGvt() override { gvt_.Request(); }
  const Gvt& gvt() const override { return gvt_.result(); }
  int64_t& Counter(std::string_view name) override;

 private:
  void Receive();
  void Dispatch(WorkerId from, const Control& control);
  // Events before this may not be undone, for what was promised or reported must stay true.
  Instant Floor() const { return std::max({safe_, gvt().horizon, gvt_.reported()}); }
  void EndGvtRound();
  void TakePartInGvt();
  Bounds Synchronize();
  size_t RunBatch(const Bounds& bounds);
  void CommitAndReport(std::chrono::nanoseconds now);
  void Report(std::string report);
  void Collect(WorkerId from, const std::string& report);

  const WorkerId id_;
  const Plan& plan_;
  Endpoint& endpoint_;
  Collector* const collector_;
  CutTaker* const cut_taker_;
  const Instant start_;
  const Ticks least_lookahead_;
  Executor executor_;
  Outbox& outbox_;
  Counters& counters_;
  GvtTree gvt_;
  MemoryCap memory_;
  ChaseGuard chase_;
  BatchBudget budget_;
  Cutter cutter_;
  std::optional<Balancer> balancer_;
  std::unique_ptr<Probe> logger_;
  std::optional<Tracer> tracer_;
  Counts counts_;
  std::unique_ptr<Strategy> strategy_;
  Batch arrived_;

  bool started_ = false;
  bool finished_ = false;
  Instant safe_;
  Instant after_kept_;  // The latest event that the last cancelback could not undo.
  EventKey committed_ = 0;
  EventKey reported_ = 0;
  std::chrono::nanoseconds last_report_{};
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_WORKER_WORKER_MACHINE_H_
