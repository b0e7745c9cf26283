// Runs any number of workers on one thread, against a simulated network and clock.

#include <atomic>
#include <chrono>
#include <deque>
#include <stdexcept>

#include "runtime/drivers/launch.h"
#include "runtime/system/fault_guard.h"
#include "runtime/tuning/planned_worker.h"
#include "transport/virtual_network.h"

namespace rubato::internal {
namespace {

using std::chrono::nanoseconds;

using Seconds = std::chrono::duration<double>;

constexpr nanoseconds kStep{50};
constexpr uint64_t kTurnsPerCheckIn = 256;

// All that a worker has been charged, give or take a constant.
nanoseconds Bill(const PlannedWorker::Work& work, const Costs& costs) {
  const nanoseconds bill = work.computed + work.tuning + work.messages * costs.message;
  if (costs.measured) return bill + std::chrono::steady_clock::now().time_since_epoch();
  return bill + (work.events + work.coasted_events) * costs.event +
         work.saved_states * costs.saved_state + work.undone_events * costs.undone_event +
         nanoseconds(static_cast<int64_t>(static_cast<double>(work.copied_bytes) *
                                          costs.nanoseconds_per_copied_byte));
}

}  // namespace

Prediction RunOnVirtualCluster(const Launch& launch) {
  const size_t count = launch.layout.workers();
  const Costs& costs = launch.layout.costs;
  const HostMap hosts = launch.layout.hosts();
  VirtualNetwork network(hosts, costs.network, costs.near, launch.layout.chaos);
  const auto elapsed = [&] { return Seconds(network.endpoint(WorkerAt(0)).Now()).count(); };
  std::deque<std::atomic<int64_t>> process_bytes(hosts.count());
  const Headquarters headquarters{launch.collector, launch.checkpointer, launch.tuning};
  std::deque<PlannedWorker> workers;
  for (size_t i = 0; i < count; ++i) {
    workers.emplace_back(WorkerAt(i), launch.plans, network.endpoint(WorkerAt(i)),
                         i == 0 ? &headquarters : nullptr, process_bytes[hosts.Of(WorkerAt(i))]);
  }
  Blueprint& blueprint = launch.plans.first()->plan.blueprint;
  blueprint.DropFirstStates();
  std::optional<FaultGuard> guard;
  if (launch.plans.settings().catches_faults) guard.emplace();
  const WorkLimit& limit = launch.layout.work_limit;
  int64_t executed = 0;
  int64_t idle_steps = 0;
  for (uint64_t turn = 0; !launch.collector.finished(); ++turn) {
    if (const std::optional<nanoseconds> alarm = workers.front().alarm())
      network.Alarm(WorkerAt(0), *alarm);
    const std::optional<WorkerId> id = network.BeginTurn();
    if (!id || turn % kTurnsPerCheckIn == 0) launch.CheckIn(elapsed());
    if (!id)
      throw std::logic_error("the protocol hangs: all workers wait, and nothing is in transit");
    PlannedWorker& worker = workers[Index(*id)];
    const PlannedWorker::Work before = worker.work();
    if (network.TakeInterrupt(*id)) worker.machine()->Interrupt();
    const nanoseconds billed = Bill(before, costs);
    const bool busy = worker.Step();
    const PlannedWorker::Work after = worker.work();
    const int64_t ran = after.events - before.events;
    executed += ran;
    idle_steps = ran == 0 ? idle_steps + 1 : 0;
    if (executed > limit.events || idle_steps > limit.idle_steps) {
      const std::string work = ran != 0 ? Text(executed, " events have been executed")
                                        : Text("no event has run for ", idle_steps, " steps");
      throw std::logic_error(Text("the run livelocks: ", work, ", and GVT is at time ",
                                  blueprint.scale.ToUnits(workers.front().gvt().tick)));
    }
    const double speed = launch.layout.speeds.Of(*id, network.endpoint(*id).Now());
    network.EndTurn(
        *id, std::chrono::ceil<nanoseconds>((kStep + Bill(after, costs) - billed) / speed), !busy);
    if (costs.interrupts && ran == 1 && worker.machine()->interruptible() != kNeverKey) {
      const EventKey key = worker.machine()->interruptible();
      ObjectTable& objects = worker.machine()->shard().objects;
      network.AllowInterrupt(*id, key, objects.KindOf(objects[ObjectOf(key)]).queries,
                             std::chrono::floor<nanoseconds>(
                                 (after.computed - before.computed + costs.event) / speed));
    }
  }
  nanoseconds sequential = launch.collector.events() * costs.event;
  for (const PlannedWorker& worker : workers) sequential += worker.work().committed_computation;
  return {elapsed(), Seconds(sequential).count()};
}

}  // namespace rubato::internal
