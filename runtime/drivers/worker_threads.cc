#include "runtime/drivers/worker_threads.h"

#include <poll.h>
#include <sched.h>
#include <sys/eventfd.h>

#include <algorithm>
#include <chrono>
#include <memory>
#include <new>

#include "runtime/system/fault_guard.h"
#include "runtime/system/machine.h"

namespace rubato::internal {
namespace {

using std::chrono::microseconds;
using std::chrono::milliseconds;

// Waking a sleeper takes tens of microseconds, and most waits are shorter than a few of those.
constexpr microseconds kSpin{200};
// Any longer wait may be for a worker that needs this core, because another program has its own.
constexpr microseconds kSelfishSpin{20};
constexpr milliseconds kSleep{25};
constexpr int kWatchMilliseconds = 50;

// The system tends to start or wake a thread on the core of the one that did so, and may take tens
// of milliseconds to part them. The thread stays free to move on.
void GoToOwnCore(WorkerId worker) {
  cpu_set_t usable;
  if (sched_getaffinity(0, sizeof usable, &usable) != 0) return;
  size_t skipped = Index(worker) % CPU_COUNT(&usable);
  for (size_t core = 0; core < CPU_SETSIZE; ++core) {
    if (!CPU_ISSET(core, &usable) || skipped-- != 0) continue;
    cpu_set_t own = {};
    CPU_SET(core, &own);
    sched_setaffinity(0, sizeof own, &own);
    sched_setaffinity(0, sizeof usable, &usable);
  }
}

void Pause() {
#if defined(__x86_64__)
  __builtin_ia32_pause();
#elif defined(__aarch64__)
  asm volatile("yield");
#endif
}

}  // namespace

bool HasOwnCores(const Layout& layout, size_t process) {
  const Layout::Sharers sharers = layout.SharersWith(process);
  return sharers.workers + (layout.processes() > 1 ? sharers.processes : 0) <= UsableCores();
}

WorkerThreads::WorkerThreads(Plans& plans, const Layout& layout, size_t process,
                             const Launch* launch, ThreadNetwork& network,
                             const std::vector<ThreadEndpoint*>& endpoints)
    : plans_(plans),
      launch_(launch),
      first_(layout.hosts().FirstOf(process)),
      network_(network),
      has_own_cores_(HasOwnCores(layout, process)),
      news_(OrThrow(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK), "cannot create an eventfd")),
      unbuilt_(endpoints.size()) {
  try {
    for (size_t i = 0; i < endpoints.size(); ++i) {
      threads_.emplace_back(&WorkerThreads::Work, this, WorkerAt(Index(first_) + i),
                            std::ref(*endpoints[i]));
    }
  } catch (const std::system_error& error) {
    Stop();
    throw std::runtime_error(Text("cannot start thread ", threads_.size() + 1, " of ",
                                  endpoints.size(), ": ", error.what(),
                                  "; see ulimit -u and -v, and any limit on tasks"));
  } catch (...) {
    Stop();
    throw;
  }
}

void WorkerThreads::Stop() {
  stop_ = true;
  for (size_t i = 0; i < threads_.size(); ++i) network_.port(WorkerAt(Index(first_) + i)).Wake();
  for (std::thread& thread : threads_) thread.join();
}

void WorkerThreads::Work(WorkerId id, ThreadEndpoint& endpoint) {
  try {
    std::optional<Headquarters> headquarters;
    if (Index(id) == 0)
      headquarters.emplace(
          Headquarters{launch_->collector, launch_->checkpointer, launch_->tuning});
    std::optional<FaultGuard> guard;
    if (plans_.settings().catches_faults) guard.emplace();
    // Built here, so that its memory is first touched by the core that uses it.
    const auto worker = std::make_unique<PlannedWorker>(
        id, plans_, endpoint, headquarters ? &*headquarters : nullptr, process_bytes_);
    if (--unbuilt_ == 0) plans_.first()->plan.blueprint.DropFirstStates();
    bool slept = plans_.replans();
    while (!stop_.load(std::memory_order_relaxed)) {
      if (slept && worker->holds_objects()) {
        slept = false;
        if (plans_.first()->workers.size() > 1 || Index(id) != 0) GoToOwnCore(id);
      }
      const bool busy = worker->Step();
      if (headquarters && headquarters->collector.finished()) break;
      if (busy) continue;
      slept = slept || !worker->holds_objects();
      Idle(endpoint, *worker);
    }
  } catch (...) {
    const std::lock_guard lock(mutex_);
    if (!failure_) failure_ = DescribeException();
  }
  eventfd_write(news_.get(), 1);
}

void WorkerThreads::Idle(ThreadEndpoint& endpoint, const PlannedWorker& worker) const {
  const auto start = endpoint.Now();
  for (auto now = start; now - start < kSpin && worker.holds_objects(); now = endpoint.Now()) {
    if (endpoint.Ready()) return;
    has_own_cores_&& now - start < kSelfishSpin ? Pause() : std::this_thread::yield();
  }
  const std::chrono::nanoseconds alarm = worker.alarm().value_or(start + kSleep);
  endpoint.Sleep(
      std::clamp(std::chrono::ceil<milliseconds>(alarm - start), milliseconds(0), kSleep));
}

void WorkerThreads::Watch(const std::vector<int>& descriptors) {
  std::vector<pollfd> watched = {{news_.get(), POLLIN, 0}};
  for (const int descriptor : descriptors) watched.push_back({descriptor, POLLIN, 0});
  poll(watched.data(), watched.size(), kWatchMilliseconds);
  const std::lock_guard lock(mutex_);
  if (failure_) throw std::runtime_error(*failure_);
}

void WorkerThreads::Supervise(const std::vector<int>& descriptors,
                              const std::function<void()>& check) {
  try {
    while (!launch_->collector.finished()) {
      launch_->CheckIn();
      check();
      Watch(descriptors);
    }
  } catch (const Interrupted& interrupted) {
    launch_->observer.Stopping(absl::CancelledError(interrupted.what()));
    throw;
  } catch (const HostsChange&) {
    throw;
  } catch (const ProcessLost& lost) {
    if (!launch_->survives_loss) launch_->observer.Stopping(absl::InternalError(lost.what()));
    throw;
  } catch (...) {
    launch_->observer.Stopping(absl::InternalError(DescribeException()));
    throw;
  }
}

}  // namespace rubato::internal
