#ifndef RUBATO_RUNTIME_DRIVERS_LAYOUT_H_
#define RUBATO_RUNTIME_DRIVERS_LAYOUT_H_

#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <vector>

#include "runtime/base/ids.h"
#include "runtime/drivers/costs.h"
#include "runtime/drivers/speeds.h"
#include "transport/host_map.h"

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

  // Names the cores and the memory of a process. Processes with the same names share those.
  struct Site {
    uint64_t cores = 0;
    uint64_t memory = 0;
  };

  void AddProcess(size_t thread_count, double weight, Site site) {
    threads.push_back(thread_count);
    sites.push_back(site);
    weights.insert(weights.end(), thread_count, weight);
  }

  void DropLastProcess() {
    weights.resize(workers() - threads.back());
    threads.pop_back();
    sites.pop_back();
  }

  size_t workers() const { return weights.size(); }
  size_t processes() const { return threads.size(); }
  bool is_virtual() const { return driver == Driver::kVirtual; }
  HostMap hosts() const { return HostMap(threads); }

  // Of the processes that share what `process` has, with itself: how many share its memory, and how
  // many workers and processes share its cores.
  struct Sharers {
    size_t of_memory = 0;
    size_t workers = 0;
    size_t processes = 0;
  };
  Sharers SharersWith(size_t process) const {
    Sharers sharers;
    for (size_t i = 0; i < sites.size(); ++i) {
      if (sites[i].memory == sites[process].memory) ++sharers.of_memory;
      if (sites[i].cores != sites[process].cores) continue;
      sharers.workers += threads[i];
      ++sharers.processes;
    }
    return sharers;
  }

  Driver driver = Driver::kThisMachine;
  std::vector<size_t> threads;  // By process, as are the sites. A virtual host stands for one.
  std::vector<Site> sites;
  std::vector<double> weights;  // By worker: its share of the objects.
  std::optional<uint64_t> chaos;
  Speeds speeds;  // Of the virtual workers, as are the costs.
  Costs costs;
  WorkLimit work_limit;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_DRIVERS_LAYOUT_H_
