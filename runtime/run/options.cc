#include "runtime/run/options.h"

#include <algorithm>
#include <chrono>

#include "runtime/base/errors.h"
#include "runtime/input/quantities.h"
#include "runtime/strategy/strategy.h"
#include "runtime/system/machine.h"
#include "runtime/tuning/charges.h"

namespace rubato::internal {
namespace {

using std::chrono::microseconds;

// About what they are between two threads, and between two processes over CURVE on loopback.
constexpr LinkCosts kThreads{.latency = 1e-6, .batch = 0.5e-6, .message = 50e-9, .byte = 0.1e-9};
constexpr LinkCosts kMesh{.latency = 50e-6, .batch = 30e-6, .message = 50e-9, .byte = 4e-9};

LinkCosts LinksOver(const NetworkCosts& network, const Costs& costs) {
  return {Seconds(network.latency), Seconds(network.per_batch), Seconds(costs.message),
          network.nanoseconds_per_byte * 1e-9};
}

LinkCosts NearLinksOf(const Layout& layout) {
  return layout.is_virtual() ? LinksOver(layout.costs.near, layout.costs) : kThreads;
}

// Between hosts, if there are several.
LinkCosts LinksOf(const Layout& layout) {
  if (layout.processes() == 1) return NearLinksOf(layout);
  return layout.is_virtual() ? LinksOver(layout.costs.network, layout.costs) : kMesh;
}

bool HasNearWorkers(const Layout& layout) { return layout.workers() > layout.processes(); }

bool HasFrames(const Layout& layout) {
  return layout.processes() > 1 && (!layout.is_virtual() || HasNearWorkers(layout) ||
                                    layout.costs.network.calls_for_frames());
}

std::chrono::nanoseconds QuantumFor(const Layout& layout) {
  // Chaos also varies the batches, from single events up.
  if (layout.chaos) return std::chrono::nanoseconds(50 << *layout.chaos % 8);
  if (layout.workers() == 1) return microseconds(1000);
  if (HasNearWorkers(layout)) return kThreadQuantum;

  // Over a slow network, nothing is gained by sending much more often than a batch takes to arrive.
  const std::chrono::nanoseconds latency =
      layout.is_virtual() ? layout.costs.network.latency : microseconds(0);
  return std::max<std::chrono::nanoseconds>(HasFrames(layout) ? kMeshQuantum : kThreadQuantum,
                                            latency / 2);
}

// Batches that are shorter than a hop and the cost of talking to a few neighbours would gain
// nothing.
std::chrono::nanoseconds LeastQuantumFor(const Layout& layout) {
  const LinkCosts links = HasNearWorkers(layout) ? NearLinksOf(layout) : LinksOf(layout);
  const auto neighbours = static_cast<double>(std::min<size_t>(layout.workers() - 1, 8));
  return std::chrono::nanoseconds(
      static_cast<int64_t>((links.hop() + 2 * neighbours * links.batch) * 1e9));
}

// Where a batch takes far longer to arrive than to send, a flatter tree is quicker. A worker
// handles three batches for each of its children in a round.
size_t FanOutFor(const LinkCosts& links) {
  return links.far()
             ? static_cast<size_t>(std::clamp(links.latency / (3 * links.batch + 1e-9), 4.0, 16.0))
             : 4;
}

// What all workers' leads leave behind may end up in one process, so they share a quarter of its
// cap. More than the most would gain little, and would make checkpoints slow.
int64_t AllowanceFor(size_t memory, size_t workers) {
  return static_cast<int64_t>(std::clamp<size_t>(memory / 4 / workers, 2 << 10, 16 << 20));
}

}  // namespace

void Options::Declare(ParameterSet& flags) {
  flags.Add("sync", &sync, "the protocol; alone, it uses every core")
      .OneOf(ProtocolRegistry::Names());
  flags.Add("threads", &threads, "workers in each process").AtLeast(1).AtMost(kMaxThreads);
  flags.Add("processes", &processes, "processes on this machine, joined by ZeroMQ")
      .AtLeast(1)
      .AtMost(kMaxProcesses);
  flags.Add("virtual", &virtual_workers, "workers on the virtual cluster")
      .AtLeast(1)
      .AtMost(kMaxVirtualWorkers);
  flags
      .Add("threads-per-host", &threads_per_host,
           "so many virtual workers share a host, and are near each other; else 1")
      .AtLeast(1)
      .AtMost(kMaxThreads);
  flags.Add("chaos", &chaos,
            "a seed for delays and stalls on the virtual cluster; with --replan, also for plans at "
            "random, on any workers");
  flags.Add("speeds", &speeds, "of the virtual workers in turn, as in 1,0.5");
  flags.Add("speed-changes", &speed_changes,
            "WORKER:SPEED@TIME on the virtual cluster, as in 2:0.1@50ms,2:1@1s");
  cost_flags.Declare(flags);
  flags.Add("end", &end, "run the events earlier than this time").AtLeast(0);
  flags.Add("warm-up", &warm_up, "results begin at this time").AtLeast(0);
  flags.Add("details", &details,
            "keep each result's quantiles, histogram and series; false saves memory");
  flags.Add("seed", &seed, "the random seed");
  flags.Add("step-limit", &step_limit, "the longest chain of zero-delay messages")
      .AtLeast(1)
      .AtMost(1'000'000);
  flags.Add("placement", &placement,
            "which worker gets which object: block, round-robin, random, graph, profile or a file; "
            "else block, or with no --sync, whatever pays");
  flags.Add("replan", &replan,
            "move objects at a pause whenever that pays; on with a worker count and no --sync, "
            "--placement or --balance");
  flags.MakeLastASwitch();
  flags.Add("balance", &balance, "migrate objects from busy to idle workers during the run");
  flags
      .Add("cancellation", &cancellation,
           "what a rollback does with the messages it undoes; else aggressive, or under hybrid, "
           "whatever pays")
      .OneOf({"aggressive", "lazy", "reevaluate"});
  flags.Add("save-every", &save_every, "events per saved state; auto chooses by measurement")
      .AtLeast(1)
      .AtMost(10'000)
      .OneOf({"auto"});
  flags.Add("risk-free", &risk_free, "send to other workers only what is certain");
  flags.Add("share-queries", &share_queries,
            "let idle workers answer the queries of a busy object; on in a run that may replan");
  flags.MakeLastASwitch();
  flags.Add(
      "memory", &memory,
      "cap on each process's messages, history and output, as in 64MiB; else half the machine's");
  flags.Add("catch-faults", &catch_faults,
            "survive a crash or an endless loop in speculation, and name a real one");
  flags.Add("log", &log, "write the committed events to this file");
  flags.Add("log-objects", &log_objects, "only those of these objects, as in G17,4,10-19");
  flags.Add("log-from", &log_from, "only those from this time on").AtLeast(0);
  flags.Add("log-to", &log_to, "only those earlier than this time").AtLeast(0);
  flags.Add("check-log", &check_log, "stop where the committed events depart from this log");
}

std::string Options::ProtocolName() const {
  return sync.value_or(threads || processes || virtual_workers || has_hosts ? kTunedProtocol
                                                                            : "sequential");
}

Layout Options::MakeLayout(bool parallel) const {
  if (virtual_workers && (threads || processes)) {
    throw InputError(
        "--virtual simulates its workers, so it takes no --threads or --processes; see "
        "--threads-per-host");
  }
  const bool disturbs = chaos && (virtual_workers || replan != true);
  if (!virtual_workers &&
      (disturbs || threads_per_host || speeds || speed_changes || cost_flags.any())) {
    throw InputError(disturbs                ? "--chaos"
                     : threads_per_host      ? "--threads-per-host"
                     : speeds                ? "--speeds"
                     : speed_changes         ? "--speed-changes"
                     : cost_flags.interrupts ? "--interrupts"
                                             : "a cost",
                     " needs --virtual");
  }
  if (log && check_log) throw InputError("give --log or --check-log, but not both");
  if (log == "" || check_log == "") throw InputError("the path of the log is empty");
  if (!log && !check_log && (!log_objects.empty() || log_from != 0 || log_to)) {
    throw InputError("--log-objects, --log-from and --log-to need --log=FILE");
  }
  if (balance && share_queries.value_or(false))
    throw InputError("--balance and --share-queries exclude each other");
  if (balance && risk_free) {
    throw InputError("--balance and --risk-free exclude each other: a migration moves the border ",
                     "at which messages are held back");
  }
  if (balance && replan == true)
    throw InputError("--balance and --replan are two ways to move objects; give one");
  Layout layout;
  if (virtual_workers) layout.driver = Layout::Driver::kVirtual;
  if (disturbs) layout.chaos = chaos;
  layout.work_limit = work_limit;
  layout.costs = cost_flags.Over(unstated_costs);
  layout.speeds =
      Speeds(speeds.value_or("1"), speed_changes.value_or(""), virtual_workers.value_or(1));
  const size_t thread_count =
      virtual_workers ? threads_per_host.value_or(1)
                      : threads.value_or(processes ? 1 : std::min(UsableCores(), kMaxThreads));
  size_t workers = virtual_workers.value_or(processes.value_or(1) * thread_count);
  for (workers = parallel ? workers : 1; workers > 0; workers -= layout.threads.back()) {
    layout.AddProcess(std::min(thread_count, workers), 1, {});
  }
  if (!layout.is_virtual() && layout.workers() > kMaxRealWorkers) {
    throw InputError("--processes times --threads may be at most ", kMaxRealWorkers);
  }
  return layout;
}

Tuning Options::MakeTuning(const Layout& layout) const {
  return {.folds = !sync,
          .hosts = layout.hosts(),
          .links = LinksOf(layout),
          .near = NearLinksOf(layout),
          .weights = layout.weights,
          .shares_memory = layout.processes() == 1,
          .most_moved_bytes = static_cast<double>(UsableMemory()) / 8,
          .chaos = chaos ? chaos : forced_plans,
          .first = {}};
}

KernelSettings Options::MakeSettings(const Layout& layout, size_t process) const {
  const std::chrono::nanoseconds quantum = QuantumFor(layout);
  const Layout::Sharers sharers = layout.SharersWith(process);
  const size_t all_memory = memory ? ParseMemory(*memory) : UsableMemory() / 2;
  using Sharing = KernelSettings::Sharing;
  std::optional<Cancellation> policy;
  if (cancellation) {
    policy = cancellation == "aggressive" ? Cancellation::kAggressive
             : cancellation == "lazy"     ? Cancellation::kLazy
                                          : Cancellation::kReevaluate;
  }
  return {.cancellation = policy,
          .save_every = save_every,
          .risk_free = risk_free,
          .shares_queries = balance || !share_queries.value_or(Replans()) ? Sharing::kOff
                            : chaos || forced_plans                       ? Sharing::kForced
                                                                          : Sharing::kIfItPays,
          .balance = balance && layout.workers() > 1,
          // Under chaos, objects should move as often as they can.
          .balance_period = layout.chaos ? 4 * quantum : std::chrono::milliseconds(10),
          .traces = trace,
          .memory = memory ? all_memory : all_memory / sharers.of_memory,
          .allowance = AllowanceFor(all_memory, layout.workers()),
          .catches_faults = catch_faults,
          .quantum = quantum,
          .least_quantum = layout.chaos ? quantum : LeastQuantumFor(layout),
          .fan_out = FanOutFor(LinksOf(layout)),
          .dispatches = HasFrames(layout),
          .shares_cores = !layout.is_virtual() && sharers.workers > UsableCores()};
}

}  // namespace rubato::internal
