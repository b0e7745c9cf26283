#ifndef RUBATO_RUNTIME_TUNING_PLANNED_WORKER_H_
#define RUBATO_RUNTIME_TUNING_PLANNED_WORKER_H_

#include <atomic>
#include <chrono>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "runtime/kernel/worker/worker_machine.h"
#include "runtime/tuning/meter.h"
#include "runtime/tuning/plan_network.h"
#include "runtime/tuning/plans.h"

namespace rubato::internal {

class Planner;

// What only the first worker has.
struct Headquarters {
  Collector& collector;
  CutTaker* checkpointer;  // Null without checkpoints.
  const Tuning& tuning;
};

// One of a run's workers, through all its plans. It has a new WorkerMachine for each plan in which
// it has a part, and sleeps through the others.
//
// To replan, the planner sends an Order to the workers of both plans, and the old plan ends at a
// cut. Each worker then sends Parcels of what it gives up, and starts its new machine once it has
// all that it is owed. The first worker is owed one by all, so it starts only when the collector
// has heard the last of the old plan.
class PlannedWorker final : private CutTaker {
 public:
  // `headquarters` is null for all but the first. `process_bytes` is as for a WorkerMachine.
  PlannedWorker(WorkerId id, Plans& plans, Endpoint& endpoint, const Headquarters* headquarters,
                std::atomic<int64_t>& process_bytes);
  ~PlannedWorker() override;

  // Returns false if nothing more can happen until a batch arrives, or the alarm is due.
  bool Step() { return plans_.replans() ? StepWithPlanning() : machine_->Step(); }
  std::optional<std::chrono::nanoseconds> alarm() const;
  // A worker that has none is seldom needed, and should leave its core to others.
  bool holds_objects() const { return !plans_.replans() || plan_->HoldsObjects(id_); }
  // How far the run is known to have come.
  Instant gvt() const { return machine_ ? machine_->gvt().time : Instant{}; }

  // Null while it has no part in the plan.
  WorkerMachine* machine() { return machine_.get(); }

  // What it has done under all its plans, for the virtual cluster to charge.
  struct Work {
    int64_t events = 0;
    int64_t coasted_events = 0;
    int64_t saved_states = 0;
    int64_t undone_events = 0;
    int64_t messages = 0;  // To and from other workers.
    int64_t copied_bytes = 0;
    std::chrono::nanoseconds computed{};
    std::chrono::nanoseconds committed_computation{};
    std::chrono::nanoseconds tuning{};
  };
  Work work() const;

 private:
  // What has come for a later plan.
  struct Delivery {
    std::optional<Order> order;
    std::vector<std::string> parts;
    uint32_t senders = 0;
    Outset outset;
  };

  bool Due(std::chrono::nanoseconds now) override;
  bool Take(Cut cut) override { return headquarters_->checkpointer->Take(std::move(cut)); }
  bool EndsPlan() const override { return !deliveries_.empty(); }

  bool StepWithPlanning();
  void StartMachine(const Outset& outset);
  void Hear(WorkerId from, Note note);
  // Takes the next step towards the next plan. Returns false if it has to wait.
  bool Advance();
  void HandOver(const Order& order, Delivery& delivery);
  void BeginPlan(const Delivery& delivery);

  const WorkerId id_;
  Plans& plans_;
  Endpoint& endpoint_;
  const Headquarters* const headquarters_;
  std::atomic<int64_t>& process_bytes_;
  PlanNetwork network_;
  std::shared_ptr<const PlacedPlan> plan_;
  std::shared_ptr<const PlacedPlan> next_plan_;  // Once it has handed over.
  std::unique_ptr<WorkerMachine> machine_;
  Meter meter_;
  std::optional<Poll> poll_;  // It waits until the plan that it is about has begun.
  std::unique_ptr<Planner> planner_;
  std::map<uint32_t, Delivery> deliveries_;
  Work earlier_;  // All but what its machine, its meter and its planner count.
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_TUNING_PLANNED_WORKER_H_
