// Runs any number of workers on one thread, against a simulated network and clock.

#include <atomic>
#include <chrono>
#include <deque>
#include <stdexcept>

#include "runtime/drivers/launch.h"
#include "runtime/kernel/worker/worker_machine.h"
#include "runtime/system/fault_guard.h"
#include "transport/virtual_network.h"

namespace rubato::internal {
namespace {

using std::chrono::nanoseconds;

using Seconds = std::chrono::duration<double>;

constexpr nanoseconds kStep{50};
constexpr uint64_t kTurnsPerCheckIn = 256;

// All that a worker has been charged, give or take a constant.
nanoseconds Bill(const WorkerMachine& worker, const Costs& costs) {
  const Counters& work = worker.shard().counters;
  const nanoseconds bill =
      worker.shard().context.computed() +
      (work.remote_messages + work.remote_antimessages + work.remote_arrivals) * costs.message;
  if (costs.measured) return bill + std::chrono::steady_clock::now().time_since_epoch();
  return bill + (work.executed_events + work.coasted_events) * costs.event +
         work.states_saved * costs.saved_state + work.rolled_back_events * costs.undone_event;
}

}  // namespace

Prediction RunOnVirtualCluster(const Launch& launch) {
  const size_t count = launch.layout.workers();
  const Costs& costs = launch.layout.costs;
  VirtualNetwork network(count, costs.network, launch.layout.chaos);
  const auto elapsed = [&] { return Seconds(network.endpoint(WorkerAt(0)).Now()).count(); };
  std::deque<std::atomic<int64_t>> process_bytes(count);
  std::deque<WorkerMachine> workers;
  for (size_t i = 0; i < count; ++i) {
    workers.emplace_back(WorkerAt(i), launch.plan, network.endpoint(WorkerAt(i)),
                         i == 0 ? &launch.collector : nullptr,
                         i == 0 ? launch.checkpointer : nullptr, process_bytes[i]);
  }
  launch.plan.blueprint.DropFirstStates();

  std::optional<FaultGuard> guard;
  if (launch.plan.settings.catches_faults) guard.emplace();
  const WorkLimit& limit = launch.layout.work_limit;
  int64_t executed = 0;
  int64_t idle_steps = 0;
  for (uint64_t turn = 0; !launch.collector.finished(); ++turn) {
    const std::optional<WorkerId> id = network.BeginTurn();
    if (!id || turn % kTurnsPerCheckIn == 0) launch.CheckIn(elapsed());
    if (!id)
      throw std::logic_error("the protocol hangs: all workers wait, and nothing is in transit");
    WorkerMachine& worker = workers[Index(*id)];
    const nanoseconds before = Bill(worker, costs);
    const int64_t executed_before = worker.shard().counters.executed_events;
    const bool busy = worker.Step();
    const int64_t ran = worker.shard().counters.executed_events - executed_before;
    executed += ran;
    idle_steps = ran == 0 ? idle_steps + 1 : 0;
    if (executed > limit.events || idle_steps > limit.idle_steps) {
      const std::string work = ran != 0 ? Text(executed, " events have been executed")
                                        : Text("no event has run for ", idle_steps, " steps");
      throw std::logic_error(Text("the run livelocks: ", work, ", and GVT is at time ",
                                  worker.scale().ToUnits(worker.gvt().time.tick)));
    }
    const double speed = launch.layout.speeds[Index(*id) % launch.layout.speeds.size()];
    network.EndTurn(
        *id, std::chrono::ceil<nanoseconds>((kStep + Bill(worker, costs) - before) / speed), !busy);
  }
  nanoseconds sequential = launch.collector.events() * costs.event;
  for (WorkerMachine& worker : workers) sequential += worker.shard().ledger.computed();
  return {elapsed(), Seconds(sequential).count()};
}

}  // namespace rubato::internal
