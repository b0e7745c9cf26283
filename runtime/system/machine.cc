#include "runtime/system/machine.h"

#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <string>

#include "runtime/base/hash.h"

namespace rubato::internal {

size_t UsableCores() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
}

uint64_t NameOfUsableCores() {
  static const uint64_t machine = [] {
    std::string boot;
    std::ifstream("/proc/sys/kernel/random/boot_id") >> boot;
    return boot.empty() ? static_cast<uint64_t>(getpid()) : Hash(boot);
  }();
  cpu_set_t cores = {};
  sched_getaffinity(0, sizeof cores, &cores);
  return Hash(machine, Hash(std::string_view(reinterpret_cast<const char*>(&cores), sizeof cores)));
}

size_t UsableMemory() {
  const size_t physical = sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE);
  size_t limit = 0;
  return std::ifstream("/sys/fs/cgroup/memory.max") >> limit ? std::min(limit, physical) : physical;
}

}  // namespace rubato::internal
