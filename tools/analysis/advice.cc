#include "tools/analysis/advice.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "tools/analysis/calibration.h"
#include "tools/analysis/critical_path.h"

namespace rubato::internal {
namespace {

// Below this, the gain is within the error of the prediction.
constexpr double kLeastSpeedup = 1.05;
// A candidate with the default flags is preferred to one that is faster by less than this.
constexpr double kTie = 1.03;
constexpr double kHopeless = 2;

// Drops the output, and stops a run that has taken too long by the simulated clock.
struct Deadline final : Observer {
  Deadline(Observer& user, double seconds) : user(user), seconds(seconds) {}
  void Output(std::string_view /*text*/) override {}
  bool Continue(const Progress& progress) override {
    return user.Continue(progress) && progress.simulated_seconds < seconds;
  }

  Observer& user;
  double seconds;
};

absl::StatusOr<RunResult> Try(Simulation& simulation, const Advice::Candidate& candidate,
                              Observer& observer,
                              double seconds = std::numeric_limits<double>::infinity()) {
  simulation.options().sync = candidate.sync;
  // As in the flags that it would recommend, the default is left unsaid.
  simulation.options().cancellation = candidate.cancellation;
  if (candidate.cancellation == "aggressive") simulation.options().cancellation.reset();
  Deadline deadline(observer, seconds);
  return simulation.Run(deadline, {.discards_files = true});
}

void MoveToVirtualCluster(Options& options, Advice& advice) {
  if (options.has_hosts)
    throw InputError(
        "advise simulates its hosts; describe them with --virtual, --threads-per-host, --speeds "
        "and --latency");
  if (options.sync) throw InputError("advise tries every protocol; drop --sync");
  if (options.cancellation.value_or("aggressive") != "aggressive")
    throw InputError("advise tries every policy; drop --cancellation");
  const CostFlags stated = std::exchange(options.cost_flags, {});
  const std::optional<std::string> speeds = std::exchange(options.speeds, {});
  const Layout target = options.MakeLayout(true);
  advice.workers = target.workers();
  if (advice.workers < 2)
    throw InputError(
        "give advise a target of at least 2 --threads, --processes or --virtual workers");
  advice.costs = options.unstated_costs = stated.Over(Calibrate(target.processes() > 1));

  options.speeds = speeds;
  if (target.hosts().grouped()) options.threads_per_host = target.threads.front();
  options.threads = options.processes = std::nullopt;
  options.virtual_workers = advice.workers;
}

std::string Percent(int64_t part, int64_t whole) {
  return Text(
      Fixed{100 * static_cast<double>(part) / static_cast<double>(std::max<int64_t>(1, whole)), 1},
      "%");
}

std::string ReasonFor(const Advice& advice) {
  const Advice::Candidate& best = advice.candidates[advice.choice.value_or(0)];
  if (advice.bound < kLeastSpeedup && !advice.choice)
    return "nearly every event waits for the one before";
  if (!best.result.ok()) return "every protocol takes over twice as long as one worker";
  const RunResult& result = *best.result;
  const int64_t executed = result.Count("executed_events");
  const std::string crossing =
      Text(Percent(result.Count("remote_messages"), result.Count("messages")),
           " of the messages cross between workers");
  if (!advice.choice) {
    return Text("the best, ", best.Flags(), ", is predicted at ", Fixed{best.speedup, 2},
                "; an event takes ",
                Fixed{advice.sequential_seconds * 1e9 / static_cast<double>(advice.events), 0},
                " ns, and ", crossing);
  }
  const int64_t speculated = result.Count("speculative_events");
  std::string how = speculated == 0 ? "it proves every event safe, so it saves no state"
                                    : Text("it speculates on ", Percent(speculated, executed),
                                           " of the events, and rolls back ",
                                           Percent(result.Count("rolled_back_events"), executed));
  if (best.cancellation != "aggressive") {
    how += Text(", reusing ", result.Count("messages_reused"), " messages and ",
                result.Count("states_recovered"), " states");
  }
  return Text(advice.choice == 0 ? "it is predicted fastest, at "
                                 : "it needs no tuning and is within 3% of the fastest, at ",
              Fixed{best.speedup, 2}, "; ", how, "; ", crossing);
}

void Choose(Advice& advice) {
  std::ranges::stable_sort(advice.candidates, std::greater<>(), &Advice::Candidate::speedup);
  const double best = advice.candidates.front().speedup;
  if (best >= kLeastSpeedup) advice.choice = 0;
  for (size_t i = 0; advice.choice && i < advice.candidates.size(); ++i) {
    const Advice::Candidate& candidate = advice.candidates[i];
    if (candidate.Flags() == "--sync=hybrid" && candidate.speedup * kTie >= best) advice.choice = i;
  }
  advice.reason = ReasonFor(advice);
}

}  // namespace

std::string Advice::Candidate::Flags() const {
  return Text("--sync=", sync,
              cancellation == "aggressive" ? "" : Text(" --cancellation=", cancellation));
}

absl::StatusOr<Advice> Advise(Simulation& simulation, Observer& observer) {
  Advice advice;
  Options& options = simulation.options();
  MoveToVirtualCluster(options, advice);

  // One worker of speed 1 is the yardstick, whatever memory it needs.
  const Options target = options;
  options.speeds = options.memory = std::nullopt;
  const absl::StatusOr<RunResult> sequential =
      Try(simulation, {ReferenceProtocol(), "aggressive"}, observer);
  options = target;
  if (!sequential.ok()) return sequential.status();
  advice.sequential_seconds = sequential->simulated_seconds;
  advice.events = std::max<int64_t>(1, sequential->Count("committed_events"));
  const std::chrono::duration<double> own_time(sequential->wall_seconds /
                                               static_cast<double>(advice.events));
  const std::optional<double> bound = CriticalPathBound(
      simulation, advice.costs.measured ? own_time : advice.costs.event, observer);
  advice.bound = bound.value_or(0);

  for (const std::string& name : ProtocolRegistry::Names()) {
    const std::unique_ptr<Protocol> protocol = ProtocolRegistry::Make(name);
    for (const char* cancellation : {"aggressive", "lazy", "reevaluate"}) {
      if (!observer.Continue({})) return absl::CancelledError("interrupted");
      if (!protocol->IsParallel()) break;
      Advice::Candidate& candidate =
          advice.candidates.emplace_back(Advice::Candidate{name, cancellation});
      candidate.result =
          Try(simulation, candidate, observer, kHopeless * advice.sequential_seconds);
      if (absl::IsInvalidArgument(candidate.result.status())) return candidate.result.status();
      if (candidate.result.ok())
        candidate.speedup = advice.sequential_seconds / candidate.result->simulated_seconds;
      if (!protocol->IsOptimistic()) break;
    }
  }
  if (!observer.Continue({})) return absl::CancelledError("interrupted");
  Choose(advice);
  return advice;
}

absl::StatusOr<RunResult> TraceCandidate(Simulation& simulation, const Advice::Candidate& candidate,
                                         Observer& observer) {
  simulation.options().trace = true;
  return Try(simulation, candidate, observer);
}

}  // namespace rubato::internal
