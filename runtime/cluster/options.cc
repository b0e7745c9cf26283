#include "runtime/cluster/options.h"

#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <charconv>
#include <chrono>
#include <fstream>
#include <map>

#include "absl/strings/ascii.h"
#include "runtime/model/errors.h"
#include "runtime/model/text_file.h"
#include "runtime/strategy/strategy.h"

namespace rubato::internal {
namespace {

using std::chrono::microseconds;

constexpr size_t kMaxThreads = 256;
constexpr size_t kMaxProcesses = 256;
constexpr size_t kMaxRealWorkers = 1024;
constexpr size_t kMaxVirtualWorkers = 4096;
constexpr double kLeastMemory = 64 << 10;

size_t ParseMemory(const std::string& text) {
  static const std::map<std::string, double> kUnits = {
      {"", 1},         {"b", 1},        {"kb", 1e3},     {"mb", 1e6},    {"gb", 1e9},
      {"tb", 1e12},    {"k", 0x1p10},   {"m", 0x1p20},   {"g", 0x1p30},  {"t", 0x1p40},
      {"kib", 0x1p10}, {"mib", 0x1p20}, {"gib", 0x1p30}, {"tib", 0x1p40}};
  double number = 0;
  const auto [rest, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  const auto unit = kUnits.find(absl::AsciiStrToLower(std::string(Trim(rest))));
  if (error != std::errc() || unit == kUnits.end()) {
    throw InputError("--memory: ", Quoted(text), " must be a size, such as 64MiB or 1.5GiB");
  }
  const double bytes = number * unit->second;
  if (!(bytes >= kLeastMemory && bytes <= 0x1p60)) {
    throw InputError("--memory: ", Quoted(text), " must be from 64KiB to 2^60 bytes");
  }
  return static_cast<size_t>(bytes);
}

// The machine's, or its container's if that is less.
size_t UsableMemory() {
  const size_t physical = sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE);
  size_t limit = 0;
  return std::ifstream("/sys/fs/cgroup/memory.max") >> limit ? std::min(limit, physical) : physical;
}

std::chrono::nanoseconds QuantumFor(const Layout& layout) {
  // Chaos also varies the batches, from single events up.
  if (layout.chaos) return std::chrono::nanoseconds(50 << *layout.chaos % 8);
  if (layout.workers() == 1) return microseconds(1000);
  if (layout.is_virtual) return microseconds(10);
  // A frame costs some ten microseconds, and a swap of batches between threads a fraction of one.
  return microseconds(layout.processes > 1 ? 100 : 10);
}

}  // namespace

void Options::Declare(Parameters& flags) {
  flags.Add("sync", &sync, "the protocol; alone, it uses every core")
      .OneOf(ProtocolRegistry::Names());
  flags.Add("threads", &threads, "workers in each process").AtLeast(1).AtMost(kMaxThreads);
  flags.Add("processes", &processes, "processes on this machine, joined by ZeroMQ")
      .AtLeast(1)
      .AtMost(kMaxProcesses);
  flags.Add("virtual", &virtual_workers, "workers on the virtual cluster")
      .AtLeast(1)
      .AtMost(kMaxVirtualWorkers);
  flags.Add("chaos", &chaos, "a seed for delays and stalls on the virtual cluster");
  flags.Add("end", &end, "run the events earlier than this time").AtLeast(0);
  flags.Add("seed", &seed, "the random seed");
  flags.Add("step-limit", &step_limit, "the longest chain of zero-delay messages")
      .AtLeast(1)
      .AtMost(1'000'000);
  flags.Add("placement", &placement,
            "which worker gets which object: block, round-robin, random, graph, profile or a file");
  flags.Add("cancellation", &cancellation, "what a rollback does with the messages it undoes")
      .OneOf({"aggressive", "lazy", "reevaluate"});
  flags.Add("save-every", &save_every, "events per saved state; auto chooses by measurement")
      .AtLeast(1)
      .AtMost(10'000)
      .OneOf({"auto"});
  flags.Add("risk-free", &risk_free, "send to other workers only what is certain");
  flags.Add("memory", &memory,
            "cap on each process's events and history, as in 64MiB; else half the machine's");
}

std::string Options::ProtocolName() const {
  return sync.value_or(threads || processes || virtual_workers ? "hybrid" : "sequential");
}

Layout Options::MakeLayout(bool parallel) const {
  if (virtual_workers && (threads || processes)) {
    throw InputError("--virtual simulates its workers, so it takes no --threads or --processes");
  }
  if (chaos && !virtual_workers) throw InputError("--chaos needs --virtual");
  Layout layout{.is_virtual = virtual_workers.has_value(), .chaos = chaos};
  if (!parallel) return layout;
  layout.processes = virtual_workers.value_or(processes.value_or(1));
  layout.threads =
      threads.value_or(virtual_workers || processes ? 1 : std::min(UsableCores(), kMaxThreads));
  if (!layout.is_virtual && layout.workers() > kMaxRealWorkers) {
    throw InputError("--processes times --threads may be at most ", kMaxRealWorkers);
  }
  return layout;
}

KernelSettings Options::MakeSettings(const Layout& layout) const {
  return {.cancellation = cancellation == "aggressive" ? Cancellation::kAggressive
                          : cancellation == "lazy"     ? Cancellation::kLazy
                                                       : Cancellation::kReevaluate,
          .save_every = save_every,
          .risk_free = risk_free,
          .memory = memory ? ParseMemory(*memory) : UsableMemory() / 2 / layout.processes,
          .quantum = QuantumFor(layout),
          .shares_cores = !layout.is_virtual && layout.workers() > UsableCores()};
}

size_t UsableCores() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
}

}  // namespace rubato::internal
