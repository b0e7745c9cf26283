#ifndef RUBATO_RUNTIME_DRIVERS_LAYOUT_H_
#define RUBATO_RUNTIME_DRIVERS_LAYOUT_H_

#include <cstddef>
#include <cstdint>
#include <limits>
#include <numeric>
#include <optional>
#include <vector>

#include "runtime/base/ids.h"
#include "runtime/drivers/costs.h"
#include "runtime/drivers/speeds.h"

namespace rubato::internal {

inline constexpr size_t kMaxThreads = 256;
inline constexpr size_t kMaxProcesses = 256;
inline constexpr size_t kMaxRealWorkers = 1024;
inline constexpr size_t kMaxVirtualWorkers = 4096;

// Past either of these, the virtual cluster takes the run for a livelock.
struct WorkLimit {
  int64_t events = std::numeric_limits<int64_t>::max();
  int64_t idle_steps = events;  // In a row, with no event on any worker.
};

// The workers of a run, and what drives them.
struct Layout {
  enum class Driver { kThisMachine, kHosts, kVirtual };

  void AddProcess(size_t thread_count, double weight = 1) {
    threads.push_back(thread_count);
    weights.insert(weights.end(), thread_count, weight);
  }
  size_t workers() const { return weights.size(); }
  size_t processes() const { return threads.size(); }
  bool is_virtual() const { return driver == Driver::kVirtual; }
  WorkerId FirstOf(size_t process) const {
    return WorkerAt(std::accumulate(threads.data(), threads.data() + process, size_t{0}));
  }
  // How many processes and workers share the machine of `process`, as far as is known.
  size_t ProcessesBeside() const { return driver == Driver::kHosts ? 1 : processes(); }
  size_t WorkersBeside(size_t process) const {
    return driver == Driver::kHosts ? threads[process] : workers();
  }

  Driver driver = Driver::kThisMachine;
  std::vector<size_t> threads;  // By process. A virtual worker stands for a process.
  std::vector<double> weights;  // By worker: its share of the objects.
  std::optional<uint64_t> chaos;
  Speeds speeds;  // Of the virtual workers, as are the costs.
  Costs costs;
  WorkLimit work_limit;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_DRIVERS_LAYOUT_H_
