// Runs any number of workers on one thread, against a simulated network and clock.

#include <atomic>
#include <chrono>
#include <deque>
#include <stdexcept>

#include "runtime/cluster/launch.h"
#include "runtime/kernel/worker_machine.h"
#include "transport/virtual_network.h"

namespace rubato::internal {
namespace {

using std::chrono::nanoseconds;

// What the simulated clock is charged.
constexpr nanoseconds kEvent{50};
constexpr nanoseconds kSavedState{15};
constexpr nanoseconds kUndoneEvent{50};
constexpr nanoseconds kRemoteMessage{5};  // At each end.
constexpr nanoseconds kStep{50};

constexpr uint64_t kTurnsPerCheckIn = 256;

nanoseconds CostOf(WorkerMachine& worker) {
  const Counters& work = worker.counters();
  return worker.computed() + (work.executed_events + work.coasted_events) * kEvent +
         work.states_saved * kSavedState + work.rolled_back_events * kUndoneEvent +
         (work.remote_messages + work.remote_antimessages + work.remote_arrivals) * kRemoteMessage;
}

}  // namespace

double RunOnVirtualCluster(const Launch& launch) {
  const size_t count = launch.layout.workers();
  VirtualNetwork network(count, NetworkCosts(), launch.layout.chaos);
  std::deque<std::atomic<int64_t>> process_bytes(count);
  std::deque<WorkerMachine> workers;
  for (size_t i = 0; i < count; ++i) {
    workers.emplace_back(WorkerAt(i), launch.plan, network.endpoint(WorkerAt(i)),
                         i == 0 ? &launch.collector : nullptr,
                         i == 0 ? launch.checkpointer : nullptr, process_bytes[i]);
  }
  launch.plan.blueprint.DropFirstStates();

  for (uint64_t turn = 0; !launch.collector.finished(); ++turn) {
    const std::optional<WorkerId> id = network.BeginTurn();
    if (!id || turn % kTurnsPerCheckIn == 0) launch.CheckIn();
    if (!id)
      throw std::logic_error("the protocol hangs: all workers wait, and nothing is in transit");
    WorkerMachine& worker = workers[Index(*id)];
    const nanoseconds before = CostOf(worker);
    const bool busy = worker.Step();
    const double speed = launch.layout.speeds[Index(*id) % launch.layout.speeds.size()];
    network.EndTurn(*id, std::chrono::ceil<nanoseconds>((kStep + CostOf(worker) - before) / speed),
                    !busy);
  }
  nanoseconds sequential = launch.collector.events() * kEvent;
  for (WorkerMachine& worker : workers) sequential += worker.computed_and_committed();
  using Seconds = std::chrono::duration<double>;
  return Seconds(sequential) / Seconds(network.endpoint(WorkerAt(0)).Now());
}

}  // namespace rubato::internal
