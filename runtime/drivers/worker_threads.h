#ifndef RUBATO_RUNTIME_DRIVERS_WORKER_THREADS_H_
#define RUBATO_RUNTIME_DRIVERS_WORKER_THREADS_H_

#include <atomic>
#include <cstdint>
#include <functional>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "runtime/base/descriptor.h"
#include "runtime/drivers/launch.h"
#include "runtime/tuning/planned_worker.h"
#include "transport/thread_network.h"

namespace rubato::internal {

// Whether the workers of `process` have a core each, and ZeroMQ's thread too.
bool HasOwnCores(const Layout& layout, size_t process);

// The workers of one process, each on its own thread. They run until this is destroyed.
class WorkerThreads {
 public:
  // `endpoints` belong to the workers of `process`, whose rings are in `network`. Only the first
  // process has a `launch`.
  WorkerThreads(Plans& plans, const Layout& layout, size_t process, const Launch* launch,
                ThreadNetwork& network, const std::vector<ThreadEndpoint*>& endpoints);
  ~WorkerThreads() { Stop(); }

  // Sleeps a moment, or until there is news or one of `descriptors` is readable. Throws if a worker
  // has failed.
  void Watch(const std::vector<int>& descriptors);

  // For the first process. Watches until the run has finished, and calls `check` now and then.
  void Supervise(const std::vector<int>& descriptors, const std::function<void()>& check);

 private:
  void Work(WorkerId id, ThreadEndpoint& endpoint);
  void Idle(ThreadEndpoint& endpoint, const PlannedWorker& worker) const;
  void Stop();

  Plans& plans_;
  const Launch* const launch_;
  const WorkerId first_;
  ThreadNetwork& network_;
  const bool has_own_cores_;
  Descriptor news_;
  std::atomic<size_t> unbuilt_;
  std::mutex mutex_;
  std::optional<std::string> failure_;
  std::vector<std::thread> threads_;
  alignas(kCacheLine) std::atomic<bool> stop_ = false;
  alignas(kCacheLine) std::atomic<int64_t> process_bytes_ = 0;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_DRIVERS_WORKER_THREADS_H_
