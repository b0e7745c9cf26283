#ifndef RUBATO_RUNTIME_KERNEL_WORKER_WORKER_MACHINE_H_
#define RUBATO_RUNTIME_KERNEL_WORKER_WORKER_MACHINE_H_

#include <atomic>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "runtime/gvt/gvt_tree.h"
#include "runtime/kernel/events/executor.h"
#include "runtime/kernel/events/object_pass.h"
#include "runtime/kernel/events/plan.h"
#include "runtime/kernel/governors/governors.h"
#include "runtime/kernel/governors/reporter.h"
#include "runtime/kernel/queries/query_helper.h"
#include "runtime/kernel/queries/query_sharer.h"
#include "runtime/kernel/shard/shard.h"
#include "runtime/kernel/worker/batch_budget.h"
#include "runtime/kernel/worker/border.h"
#include "runtime/kernel/worker/core_watch.h"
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
  // the rest of its process. If its plan takes over from another, call TakeOver on its shard first.
  WorkerMachine(WorkerId id, const Plan& plan, const Outset& outset, Endpoint& endpoint,
                Collector* collector, CutTaker* cut_taker, std::atomic<int64_t>& process_bytes);

  // Takes in what has arrived, consults the strategy and the governors, sends, runs a batch of
  // events, and commits. Returns false if nothing more can happen until a batch arrives.
  //
  // A worker that has finished still serves the others, so step it until the collector is done.
  bool Step();

  // Says that its thread does other work until the next step, which is not to count as running.
  void Pause() { budget_.BeginStep(endpoint_.Now()); }

  // Once the plan has ended at a cut, that cut as this worker knows it. It has then sent its last
  // report. Further steps only take in the reports of others.
  const std::optional<Outset>& plans_end() const { return plans_end_; }

  // The event of the last step, if that ran only one and could undo it, or else kNeverKey. Before
  // the next step, Interrupt does so.
  EventKey interruptible() const { return interruptible_; }
  void Interrupt() { executor_.Interrupt(interruptible_); }

  Shard& shard() { return shard_; }
  // Every event of its objects before this is committed.
  Instant committed() const { return InstantOf(executor_.committed()); }
  // Whether Start has yet to run for some.
  bool starting() const { return phase_ < Phase::kRunning; }

  WorkerId id() const override { return shard_.self; }
  const Topology& topology() const override { return plan_.topology; }
  const TimeScale& scale() const override { return plan_.blueprint.scale; }
  bool SharesCore() const override { return plan_.settings.shares_cores || core_.contended(); }
  Instant Earliest() override { return InstantOf(shard_.Earliest()); }
  Instant EarliestOutput(Instant safe, Ticks lookahead) override;
  size_t ActiveObjects(Instant limit, size_t enough) const override;
  Instant Reach(size_t events) const override { return executor_.Reach(gvt().time, events); }
  Activity activity() const override;
  Effort effort() const override;
  void CancelLazily(bool lazy) override;
  void Send(WorkerId to, const Control& control) override;
  bool HasMessagesFor(WorkerId to) const override { return shard_.outbox.HasMessagesFor(to); }
  void RequestGvt() override { gvt_.Request(); }
  const Gvt& gvt() const override { return gvt_.result(); }
  void Contribute(const Reduction& part) override { gvt_.Contribute(part); }
  Reduction reduced() const override { return gvt_.reduced(); }
  void WithholdFrom(Instant from) override;
  Instant EarliestWithheld() const override { return InstantOf(executor_.EarliestWithheld()); }
  std::vector<Rollback> TakeRollbacks() override { return executor_.TakeRollbacks(); }
  void RollBack(Instant from) override { ordered_rollback_ = std::min(ordered_rollback_, from); }
  void LimitObjects(std::function<Instant(ObjectId, Ticks)> limit_of) override;
  Instant EarliestAllowed() override { return InstantOf(shard_.EarliestAllowed()); }
  Ticks GreatestDepth() override {
    return shard_.settings.balance ? Ticks{} : border_.distances().greatest_depth();
  }
  void UseDistances() override { border_.UseDistances(); }
  Instant ReportMinimum() override;
  void AdoptGvt(Instant gvt) override {
    executor_.Pledge(adopted_gvt_ = std::max(adopted_gvt_, gvt));
  }
  int64_t& Counter(std::string_view name) override;

 private:
  enum class Phase { kNew, kStarting, kRunning, kFinishing, kFinished, kPlanEnded };

  void Begin();
  void Receive();
  // Runs Start or Finish for some more objects. Returns false if their output has to wait.
  bool AdvancePass();
  bool StepEvents(std::chrono::nanoseconds start);
  void Seal();
  Governors::Decision Synchronize();
  bool RoundHasEnded() const { return shard_.counters.gvt_rounds != gvt().rounds; }
  void TakePartInGvt();
  void Flush();
  // It may also shorten the next batch.
  void Dispatch(Governors::Decision& decision);
  // Carries out what the strategy has asked for that sends messages. Returns whether there was any.
  bool Obey();
  void TakeReport(const std::string& report);
  // In place of a batch. Returns false if there was no such work.
  bool WorkOnQueries(const Governors::Decision& decision, bool is_idle);
  size_t RunBatch(const Governors::Decision& decision);
  bool MayFinish() const;
  void ReportLast(EventKey watermark);
  void EndPlan(const RoundResult& round);

  const Plan& plan_;
  Endpoint& endpoint_;
  Collector* const collector_;
  const Instant start_;
  const Ticks least_lookahead_;
  Shard shard_;
  Executor executor_;
  GvtTree gvt_;
  Counts counts_;  // The strategy's.
  Reporter reporter_;
  Governors governors_;
  Border border_;
  std::optional<QuerySharer> sharer_;
  std::optional<QueryHelper> helper_;
  BatchBudget budget_;
  CoreWatch core_;
  int64_t state_bytes_ = 0;
  std::chrono::nanoseconds step_start_{};
  std::unique_ptr<Probe> logger_;
  std::optional<Tracer> tracer_;
  std::unique_ptr<Strategy> strategy_;
  Bounds bounds_;                         // The strategy's latest.
  Instant answer_by_ = Instant::Never();  // See Dispatch.
  Instant ordered_rollback_ = Instant::Never();
  bool lets_go_ = false;  // Of withheld messages.
  // Its earliest event at its last report to a round of GVT, and how many rounds had then ended.
  std::pair<Instant, int64_t> reported_{};
  Instant earliest_sent_ = Instant::Never();  // Since the last ReportMinimum.
  Instant adopted_gvt_;
  EventKey interruptible_ = kNeverKey;
  Batch arrived_;
  Phase phase_ = Phase::kNew;
  std::optional<ObjectPass> pass_;  // While it is starting or finishing.
  std::optional<Outset> plans_end_;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_WORKER_WORKER_MACHINE_H_
