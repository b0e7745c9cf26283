#include "runtime/hosts/assignment_runner.h"

#include <utility>

#include "runtime/drivers/mesh_node.h"
#include "runtime/hosts/assignment.h"
#include "runtime/hosts/trial.h"
#include "runtime/run/prepared_run.h"
#include "runtime/run/simulation.h"
#include "runtime/system/modules.h"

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
std::vector<std::string> AssignmentRunner::AwaitAddresses(std::string own) {
  std::unique_lock lock(mutex_);
  progress_.ready = true;
  progress_.address = std::move(own);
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
    std::vector<uint64_t> trial;
    if (assignment.build != BuildId()) trial = RunTrial(*blueprint);
    const std::lock_guard lock(mutex_);
    progress_.trial = std::move(trial);
    progress_.ready = true;
    return;
  }
  MeshNode::Reserve(layout, terms_.process);
  const std::unique_ptr<PreparedRun> prepared =
      simulation.Prepare(std::move(blueprint), layout, terms_.process, assignment.setup,
                         from.cut ? &*from.cut : nullptr);
  MeshNode node(layout, terms_.process, context_, terms_.interface, terms_.run);
  const std::vector<std::string> addresses = AwaitAddresses(node.address());
  if (addresses.size() != layout.processes()) return;
  WorkerThreads& threads = node.Start(addresses, prepared->plans, nullptr);
  while (!abandoned_) {
    threads.Watch({});
    const std::optional<size_t> silent = node.Tend(terms_.timeout);
    const std::lock_guard lock(mutex_);
    progress_.silent_process = silent;
  }
}

}  // namespace rubato::internal
