#include "runtime/system/machine.h"

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <string>

#include "runtime/base/errors.h"
#include "runtime/base/hash.h"
#include "runtime/system/cgroup.h"

namespace rubato::internal {
namespace {

// For ZeroMQ's own threads, and for checkpoints and the like.
constexpr size_t kSpareDescriptors = 32;

const CgroupLimits& Limits() {
  static const CgroupLimits limits = CgroupLimits::Read();
  return limits;
}

uint64_t NameOfMachine() {
  static const uint64_t machine = [] {
    std::string boot;
    std::ifstream("/proc/sys/kernel/random/boot_id") >> boot;
    return boot.empty() ? static_cast<uint64_t>(getpid()) : Hash(boot);
  }();
  return machine;
}

cpu_set_t Affinity() {
  cpu_set_t cores = {};
  sched_getaffinity(0, sizeof cores, &cores);
  return cores;
}

size_t PhysicalMemory() { return sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE); }

bool MemoryIsLimited() {
  return Limits().bytes && Limits().bytes->amount < static_cast<double>(PhysicalMemory());
}

size_t OpenDescriptors() {
  std::error_code error;
  const std::filesystem::directory_iterator open("/proc/self/fd", error);
  return std::distance(open, {});
}

}  // namespace

size_t UsableCores() {
  const cpu_set_t affinity = Affinity();
  const double cores = std::max(1, CPU_COUNT(&affinity));
  return static_cast<size_t>(Limits().cores ? std::min(cores, std::ceil(Limits().cores->amount))
                                            : cores);
}

uint64_t NameOfUsableCores() {
  const cpu_set_t cores = Affinity();
  return Hash(Hash(NameOfMachine(), Limits().cores ? Limits().cores->group : 0),
              Hash(std::string_view(reinterpret_cast<const char*>(&cores), sizeof cores)));
}

size_t UsableMemory() {
  return MemoryIsLimited() ? static_cast<size_t>(Limits().bytes->amount) : PhysicalMemory();
}

uint64_t NameOfUsableMemory() {
  return Hash(NameOfMachine(), MemoryIsLimited() ? Limits().bytes->group : 0);
}

void ReserveDescriptors(size_t more, std::string_view what) {
  rlimit limit = {};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  const size_t needed = OpenDescriptors() + more + kSpareDescriptors;
  if (needed > limit.rlim_max) {
    throw InputError(what, " would take up to ", needed, " open files, and the limit is ",
                     limit.rlim_max, "; raise it with ulimit -n");
  }
  if (2 * needed <= limit.rlim_cur) return;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

}  // namespace rubato::internal
