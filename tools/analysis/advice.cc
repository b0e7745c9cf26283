#include "tools/analysis/advice.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <limits>
#include <tuple>
#include <utility>

#include "runtime/system/machine.h"
#include "tools/analysis/calibration.h"
#include "tools/analysis/critical_path.h"

namespace rubato::internal {
namespace {

using Clock = std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;

// How much faster a candidate must be than another, or than one worker, for that to count. It is
// more where times are measured, so that noise seldom changes the advice.
constexpr double kStatedMargin = 1.04;
constexpr double kMeasuredMargin = 1.12;
constexpr double kHopeless = 2;
// A shorter trial is lengthened if it can be, and a longer one is not repeated.
constexpr double kShortTrial = 0.15;
constexpr double kLongTrial = 5;
constexpr double kFarBehind = 0.5;  // Of the best speedup. Such a trial is not repeated.
constexpr int kRounds = 3;
constexpr int kRoundsIfClose = 9;

bool IsMeasured(const Advice& advice) { return !advice.costs || advice.costs->measured; }
double MarginOf(const Advice& advice) {
  return IsMeasured(advice) ? kMeasuredMargin : kStatedMargin;
}

// Drops the output, and stops a run that has taken too long by its own clock.
struct Deadline final : Observer {
  Deadline(Observer& user, bool is_real, double seconds)
      : user(user), is_real(is_real), seconds(seconds) {}
  void Output(std::string_view /*text*/) override {}
  bool Continue(const Progress& progress) override {
    return user.Continue(progress) && (is_real ? elapsed() : progress.simulated_seconds) < seconds;
  }
  double elapsed() const { return Seconds(Clock::now() - start).count(); }

  Observer& user;
  bool is_real;
  double seconds;
  Clock::time_point start = Clock::now();
};

// A real run is timed whole, as its user would wait for it.
void Try(Simulation& simulation, Advice::Candidate& candidate, Observer& observer,
         double seconds = std::numeric_limits<double>::infinity()) {
  Options& options = simulation.options();
  const Options target = options;
  options.sync = candidate.sync;
  // As in the flags that it would recommend, the default is left unsaid.
  options.cancellation = candidate.cancellation;
  if (candidate.cancellation == "aggressive") options.cancellation.reset();
  // One worker of speed 1 is the yardstick, whatever memory it needs.
  if (candidate.sync == ReferenceProtocol())
    options.speeds = options.speed_changes = options.memory = std::nullopt;
  Deadline deadline(observer, !options.virtual_workers, seconds);
  absl::StatusOr<RunResult> result = simulation.Run(deadline, {.discards_files = true});
  options = target;
  // One slow spell does not undo the trials that it has finished.
  if (absl::IsCancelled(result.status()) && candidate.result.ok())
    return candidate.seconds.push_back(seconds);
  if (result.ok())
    candidate.seconds.push_back(deadline.is_real ? deadline.elapsed() : result->simulated_seconds);
  candidate.result = std::move(result);
}

double Median(std::vector<double> values) {
  std::ranges::sort(values);
  return (values[values.size() / 2] + values[(values.size() - 1) / 2]) / 2;
}

void ChooseStage(Options& options, Advice& advice) {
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
  advice.capacity = static_cast<double>(advice.workers);
  if (advice.workers < 2)
    throw InputError(
        "give advise a target of at least 2 --threads, --processes or --virtual workers");
  if (!target.is_virtual() && !stated.any() && !speeds && advice.workers <= UsableCores()) return;

  advice.costs = options.unstated_costs = stated.Over(Calibrate(target.processes() > 1));
  options.speeds = speeds;
  if (target.hosts().grouped()) options.threads_per_host = target.threads.front();
  options.threads = options.processes = std::nullopt;
  options.virtual_workers = advice.workers;
  const Speeds all = options.MakeLayout(true).speeds;
  advice.capacity = 0;
  for (size_t i = 0; i < advice.workers; ++i) {
    advice.capacity +=
        std::max(all.Of(WorkerAt(i), {}), all.Of(WorkerAt(i), std::chrono::nanoseconds::max()));
  }
}

// Moves the end on until the run is long enough to time, if the model then still has events and no
// error.
void Lengthen(Simulation& simulation, Advice::Candidate& sequential, Advice& advice,
              Observer& observer) {
  for (int i = 0; i < 3 && sequential.seconds.back() < kShortTrial &&
                  sequential.result->stop_reason == StopReason::kEndTime;
       ++i) {
    const std::unique_ptr<Blueprint> blueprint = simulation.Build();
    const double factor =
        std::clamp(std::ceil(1.5 * kShortTrial / sequential.seconds.back()), 2.0, 30.0);
    const std::optional<double> before =
        std::exchange(simulation.options().end, factor * blueprint->scale.ToUnits(blueprint->end));
    Advice::Candidate longer{sequential.sync, sequential.cancellation};
    Try(simulation, longer, observer, 20 * kShortTrial);
    if (!longer.result.ok() ||
        longer.result->Count("committed_events") <= sequential.result->Count("committed_events")) {
      simulation.options().end = before;
      return;
    }
    sequential = std::move(longer);
    advice.end = simulation.options().end;
  }
}

std::string Percent(int64_t part, int64_t whole) {
  return Text(
      Fixed{100 * static_cast<double>(part) / static_cast<double>(std::max<int64_t>(1, whole)), 1},
      "%");
}

std::string ReasonFor(const Advice& advice) {
  const Advice::Candidate& best = advice.candidates[advice.choice.value_or(0)];
  if (advice.bound < MarginOf(advice) && !advice.choice)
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
  return Text(advice.choice == 0
                  ? "it is predicted fastest, at "
                  : "it is the plainest of those that are about as fast as the best, at ",
              Fixed{best.speedup, 2}, "; ", how, "; ", crossing);
}

// Of those that are about as fast as the best, it takes the one that asks least of the user.
void Choose(Advice& advice, const Advice::Candidate& sequential) {
  advice.sequential_seconds = Median(sequential.seconds);
  for (Advice::Candidate& candidate : advice.candidates) {
    if (!candidate.result.ok()) continue;
    candidate.speedup = std::min(
        {advice.sequential_seconds / Median(candidate.seconds), advice.capacity,
         advice.bound * std::max(1.0, advice.capacity / static_cast<double>(advice.workers))});
  }
  std::ranges::stable_sort(advice.candidates, std::greater<>(), &Advice::Candidate::speedup);
  const double margin = MarginOf(advice);
  const auto rank = [&](size_t i) {
    const Advice::Candidate& candidate = advice.candidates[i];
    return std::tuple(candidate.cancellation != "aggressive", candidate.sync != kTunedProtocol,
                      candidate.Flags());
  };
  advice.choice.reset();
  for (size_t i = 0; i < advice.candidates.size(); ++i) {
    const double speedup = advice.candidates[i].speedup;
    if (speedup < margin || speedup * margin < advice.candidates.front().speedup) break;
    if (!advice.choice || rank(i) < rank(*advice.choice)) advice.choice = i;
  }
  advice.reason = ReasonFor(advice);
}

// Whether another trial of this candidate could well change the advice.
bool IsClose(const Advice& advice, const Advice::Candidate& candidate) {
  const double best = advice.candidates.front().speedup;
  const double margin = MarginOf(advice);
  const bool is_plainly_hybrid =
      advice.choice &&
      advice.candidates[*advice.choice].Flags() == Text("--sync=", kTunedProtocol) &&
      advice.candidates[*advice.choice].speedup >
          std::max(margin * margin, best / std::sqrt(margin));
  return !is_plainly_hybrid && best > 1 && candidate.speedup * margin * margin > best;
}

}  // namespace

std::string Advice::Candidate::Flags() const {
  return Text("--sync=", sync,
              cancellation == "aggressive" ? "" : Text(" --cancellation=", cancellation));
}

absl::StatusOr<Advice> Advise(Simulation& simulation, Observer& observer) {
  Advice advice;
  ChooseStage(simulation.options(), advice);
  Advice::Candidate sequential{ReferenceProtocol(), "aggressive"};
  Try(simulation, sequential, observer);
  if (!sequential.result.ok()) return sequential.result.status();
  if (IsMeasured(advice)) Lengthen(simulation, sequential, advice, observer);
  advice.events = std::max<int64_t>(1, sequential.result->Count("committed_events"));
  const Seconds own_time(sequential.result->wall_seconds / static_cast<double>(advice.events));
  advice.bound =
      CriticalPathBound(simulation, IsMeasured(advice) ? own_time : advice.costs->event, observer)
          .value_or(0);

  for (const std::string& name : ProtocolRegistry::Names()) {
    const std::unique_ptr<Protocol> protocol = ProtocolRegistry::Make(name);
    for (const char* cancellation : {"aggressive", "lazy", "reevaluate"}) {
      if (protocol->IsParallel()) advice.candidates.push_back({name, cancellation});
      if (!protocol->IsOptimistic()) break;
    }
  }
  // All take turns, so that a slow spell of the machine does not fall on one.
  const bool repeats = IsMeasured(advice) && sequential.seconds.front() < kLongTrial;
  for (int round = 0; round < (repeats ? kRoundsIfClose : 1); ++round) {
    const auto is_due = [&](const Advice::Candidate& candidate) {
      return round == 0 || (candidate.result.ok() &&
                            candidate.speedup >= kFarBehind * advice.candidates.front().speedup &&
                            (round < kRounds || IsClose(advice, candidate)));
    };
    if (std::ranges::none_of(advice.candidates, is_due)) break;
    if (round > 0) Try(simulation, sequential, observer);
    for (Advice::Candidate& candidate : advice.candidates) {
      if (!observer.Continue({})) return absl::CancelledError("interrupted");
      if (is_due(candidate))
        Try(simulation, candidate, observer, kHopeless * Median(sequential.seconds));
      if (absl::IsInvalidArgument(candidate.result.status())) return candidate.result.status();
    }
    if (!observer.Continue({})) return absl::CancelledError("interrupted");
    Choose(advice, sequential);
  }
  return advice;
}

absl::StatusOr<RunResult> TraceCandidate(Simulation& simulation, const Advice::Candidate& candidate,
                                         Observer& observer) {
  simulation.options().trace = true;
  Advice::Candidate again{candidate.sync, candidate.cancellation};
  Try(simulation, again, observer);
  return std::move(again.result);
}

}  // namespace rubato::internal
