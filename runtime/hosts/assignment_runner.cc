#include "runtime/hosts/assignment_runner.h"

#include <span>
#include <utility>

#include "runtime/drivers/mesh_node.h"
#include "runtime/hosts/assignment.h"
#include "runtime/hosts/heartbeat.h"
#include "runtime/run/prepared_run.h"
#include "runtime/run/simulation.h"

namespace rubato::internal {

AssignmentRunner::AssignmentRunner(SecureContext& context, Terms terms, std::string assignment,
                                   std::unique_ptr<AssignmentRunner> previous)
    : context_(context), terms_(std::move(terms)) {
  thread_ = std::thread([this, bytes = std::move(assignment), old = std::move(previous)]() mutable {
    old.reset();
    try {
      CarryOut(std::move(bytes));
    } catch (...) {
      const std::lock_guard lock(mutex_);
      progress_.failure = DescribeException();
    }
  });
}

AssignmentRunner::~AssignmentRunner() {
  Abandon();
  thread_.join();
}

AssignmentRunner::Progress AssignmentRunner::progress() {
  const std::lock_guard lock(mutex_);
  return progress_;
}

void AssignmentRunner::Start(std::vector<std::string> addresses) {
  const std::lock_guard lock(mutex_);
  addresses_ = std::move(addresses);
  progress_.started = true;
}

// Returns none if the runner is abandoned first.
std::vector<std::string> AssignmentRunner::AwaitAddresses(std::vector<std::string> own) {
  std::unique_lock lock(mutex_);
  progress_.ready = true;
  progress_.addresses = std::move(own);
  while (!progress_.started && !abandoned_) {
    lock.unlock();
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
    lock.lock();
  }
  return addresses_;
}

void AssignmentRunner::CarryOut(std::string bytes) {
  const Assignment assignment = Assignment::Parse(std::move(bytes));
  const Checkpoint& from = assignment.from;
  const Layout& layout = assignment.layout;
  Simulation simulation(from.job);
  simulation.options().trace = assignment.traces;
  std::unique_ptr<Blueprint> blueprint = simulation.Build();
  if (FingerprintOf(*blueprint) != from.job.fingerprint) {
    throw InputError("it has another version of the model ", from.job.model);
  }
  if (layout.processes() == 0) {
    const std::lock_guard lock(mutex_);
    progress_.ready = true;
    return;
  }
  const std::unique_ptr<PreparedRun> prepared =
      simulation.Prepare(std::move(blueprint), layout, terms_.process, assignment.setup,
                         from.cut ? &*from.cut : nullptr);
  MeshNode node(layout, terms_.process, context_, terms_.host, terms_.run);
  Heartbeat heartbeat(context_, terms_.host, terms_.run, terms_.process);
  std::vector<std::string> addresses = node.Addresses();
  addresses.push_back(heartbeat.address());
  addresses = AwaitAddresses(std::move(addresses));
  if (addresses.size() != layout.workers() + layout.processes()) return;

  heartbeat.Join(std::span(addresses).subspan(layout.workers()));
  addresses.resize(layout.workers());
  WorkerThreads& threads = node.Start(addresses, prepared->plans, nullptr);
  while (!abandoned_) {
    threads.Watch({});
    const std::optional<size_t> silent = heartbeat.Beat(terms_.timeout);
    const std::lock_guard lock(mutex_);
    progress_.silent_process = silent;
  }
}

}  // namespace rubato::internal
