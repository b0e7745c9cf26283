#include "tools/conformance/conformance.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <numeric>

#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "runtime/run/simulation.h"
#include "tools/conformance/actors.h"
#include "tools/conformance/cost.h"
#include "tools/conformance/dice.h"
#include "tools/conformance/flags.h"
#include "tools/conformance/reference.h"
#include "tools/conformance/workshop.h"

namespace rubato::conformance {
namespace {

constexpr uint64_t kSeedsPerReplanning = 4;
constexpr uint64_t kSeedsPerHosts = 7;
constexpr uint64_t kSeedsPerToolkit = 3;
// Far more than any workshop has.
constexpr int64_t kMostEvents = 100'000;

using Api = KernelApi;

struct RandomModel {
  using Objects = Types<Actor<Api, NoMemory>, Actor<Api, Containers>, Gatherer<Api>,
                        Gatherer<Api, true>, Workshop>;
  using Creates = Types<Guest<Api>>;
  using Messages = Types<Small, Large, Ask, Nudge, Permit, Use, Relay, Lull>;

  Scenario scenario;

  void Build(World& world) const {
    world.SetTicksPerUnit(1);
    world.Share(scenario);
    for (const Scenario::Kind kind : scenario.kinds) {
      if (kind == Scenario::kFlatActor) world.Add(Actor<Api, NoMemory>());
      if (kind == Scenario::kActorWithContainers) world.Add(Actor<Api, Containers>());
      if (kind == Scenario::kGatherer) world.Add(Gatherer<Api>());
      if (kind == Scenario::kCautiousGatherer) world.Add(Gatherer<Api, true>());
      if (kind == Scenario::kWorkshop) world.Add(Workshop());
    }
    if (scenario.stop_odds != 0) world.AllowStop(Ticks{scenario.stop_notice});
    world.SetDefaultWarmUp(static_cast<double>(scenario.warm_up));
    if (scenario.lookahead) world.SetLookahead(Ticks{*scenario.lookahead});
    if (scenario.end) world.SetDefaultEnd(Ticks{*scenario.end});
    for (size_t from = 0; from < scenario.links.size(); ++from) {
      for (const Scenario::Link& link : scenario.links[from]) {
        world.Link(ObjectAt(from), ObjectAt(link.to), Ticks{link.lookahead});
      }
    }
  }
};

struct Outcome final : internal::Observer {
  void Output(std::string_view text) override { output += text; }

  std::string output;
  absl::StatusOr<RunResult> result;
};

struct Shelf final : internal::CheckpointStore {
  void Save(const internal::Checkpoint& checkpoint) override { all.push_back(checkpoint); }
  internal::Checkpoint Latest() override { return all.back(); }

  std::vector<internal::Checkpoint> all;
};

// How a run is to change its plan.
enum class Replanning {
  kNever,
  kOnAllWorkers,  // As with --replan.
  kFreely,        // As with no --sync, --placement or --cancellation.
};

// Some seeds have virtual hosts, between which batches wait and share frames. Most of those have
// several threads, and some enough for null messages to be bundled.
void PutOnHosts(uint64_t seed, internal::Options& options) {
  if (seed % kSeedsPerHosts != 5 || options.virtual_workers.value_or(1) == 1) return;
  Dice dice(~seed);
  const uint32_t threads = *(options.threads_per_host = dice.OneOf({1, 2, 3, 3, 4}));
  if (threads > 2) options.virtual_workers = *options.virtual_workers + threads + 2;
  options.cost_flags.batch = threads == 1 || dice.Below(2) == 0 ? "3us" : "200ns";
}

std::unique_ptr<internal::Simulation> SimulationOf(const Scenario& scenario) {
  return std::make_unique<internal::Simulation>(
      std::make_unique<internal::ModelOf<RandomModel>>(RandomModel{scenario}));
}

Outcome Run(const Scenario& scenario, const Expected& expected,
            const std::vector<std::string>& flags, internal::Storage storage = {},
            Replanning replanning = Replanning::kNever) {
  const std::unique_ptr<internal::Simulation> made = SimulationOf(scenario);
  internal::Simulation& simulation = *made;
  simulation.Apply(flags);
  // Not by its name, which a user's protocol may have taken.
  simulation.options().catch_faults = scenario.crashes;
  PutOnHosts(scenario.seed, simulation.options());
  if (replanning != Replanning::kNever) {
    internal::Options& options = simulation.options();
    options.replan = true;
    options.forced_plans = scenario.seed;
    if (replanning == Replanning::kFreely)
      options.sync = options.placement = options.cancellation = std::nullopt;
  }
  simulation.options().work_limit =
      WorkLimitFor(expected.events + scenario.energy * std::ssize(scenario.kinds));
  Outcome outcome;
  outcome.result = simulation.Run(outcome, std::move(storage));
  return outcome;
}

bool Summarizes(const Summary& summary, const RunResult::Detail& detail,
                std::vector<double> samples) {
  std::ranges::sort(samples);
  const double median = samples[(samples.size() - 1) / 2];
  if (std::abs(detail.Quantile(0.5) - median) > median / 100) return false;
  const auto count = static_cast<double>(samples.size());
  const double mean = std::accumulate(samples.begin(), samples.end(), 0.0) / count;
  double squares = 0;
  for (const double sample : samples) squares += (sample - mean) * (sample - mean);
  return summary.count == std::ssize(samples) && summary.min == std::ranges::min(samples) &&
         summary.max == std::ranges::max(samples) && std::abs(summary.mean - mean) < 1e-9 &&
         std::abs(summary.stddev - std::sqrt(squares / std::max(1.0, count - 1))) < 1e-9;
}

// Empty if there is none.
std::string Difference(const Outcome& outcome, const Expected& expected,
                       const Outcome& sequential) {
  const absl::Status& status = outcome.result.status();
  if (expected.error ? !absl::IsAborted(status) || status != sequential.result.status() ||
                           !absl::StrContains(status.message(), *expected.error)
                     : !status.ok()) {
    if (!expected.error) return Text(status.message());
    return Text("it should fail with ", Quoted(*expected.error), ", but ",
                status.ok() ? "did not" : Text("says: ", status.message()));
  }
  if (outcome.output != expected.output) {
    const auto first = std::ranges::mismatch(outcome.output, expected.output).in1;
    return Text("the output differs on line ", 1 + std::count(outcome.output.begin(), first, '\n'));
  }
  if (!status.ok()) return "";
  const RunResult& result = *outcome.result;
  if (result.Count("committed_events") != expected.events ||
      result.Count("committed_messages") != expected.messages) {
    return "the committed counts differ";
  }
  if (result.stop_reason != expected.stop_reason) return "the stop reason differs";
  const auto summarizes = [&](const auto& summary, const auto& samples) {
    return summary.first == samples.first &&
           Summarizes(summary.second, result.details.at(summary.first), samples.second);
  };
  if ((expected.has_samples && !std::ranges::equal(result.results, expected.samples, summarizes)) ||
      result.results != sequential.result->results ||
      result.details != sequential.result->details) {
    return "the results differ";
  }
  return result.digest == sequential.result->digest ? "" : "the digest differs";
}

// For a run that the reference simulator cannot do.
Expected ExpectedOf(const Outcome& sequential) {
  Expected expected{.output = sequential.output,
                    .error = {},
                    .events = kMostEvents,
                    .cautious_events = cautious_events,
                    .has_samples = false,
                    .samples = {}};
  if (!sequential.result.ok()) {
    expected.error = Text(sequential.result.status().message());
    return expected;
  }
  expected.events = sequential.result->Count("committed_events");
  expected.messages = sequential.result->Count("committed_messages");
  expected.stop_reason = sequential.result->stop_reason;
  return expected;
}

// Goes on from one of a run's checkpoints, under another protocol and on other workers.
std::string Resume(const Scenario& scenario, const Expected& expected, const Outcome& sequential,
                   const std::string& protocol, const Outcome& whole, const Shelf& shelf,
                   Counts& totals) {
  Dice dice(scenario.seed);
  const internal::Checkpoint& checkpoint = shelf.all[dice.Below(shelf.all.size())];
  const std::string other = dice.OneOf<std::string>(
      {protocol, "sequential", "null-message", "deadlock", "barrier", "time-warp", "hybrid"});
  std::vector<std::string> flags = {Text("--seed=", scenario.seed),
                                    Text("--virtual=", 1 + dice.Below(4)),
                                    Text("--chaos=", scenario.seed), "--sync=" + other};
  if (dice.Below(2) == 0 && internal::ProtocolRegistry::Make(other)->IsOptimistic()) {
    flags.emplace_back("--balance");
  }
  Outcome resumed = Run(scenario, expected, flags, {.output = "", .resumed = checkpoint});
  if (absl::IsFailedPrecondition(resumed.result.status())) return "";
  resumed.output.insert(0, whole.output, 0, checkpoint.marks.front().size);
  const std::string difference = Difference(resumed, expected, sequential);
  if (!difference.empty())
    return Text("resumed with ", absl::StrJoin(flags, " "), ", ", difference);
  if (!checkpoint.cut) return "";
  ++totals["resumptions"];
  if (scenario.has_workshop()) ++totals["resumptions_with_processes"];
  if (checkpoint.cut->stop != Instant::Never()) ++totals["resumptions_after_stop"];
  if (!checkpoint.cut->backlog.empty()) ++totals["resumptions_with_backlog"];
  if (whole.result.ok() && whole.result->Count("migrations") > 0 &&
      whole.result->Count("late_queries") > 0) {
    ++totals["resumptions_with_queries_and_migration"];
  }
  return "";
}

// Goes on from one of the checkpoints of a run that has an end, to a later one and perhaps with
// another seed.
std::string GoOn(const Scenario& scenario, const std::string& protocol, const Outcome& whole,
                 const Shelf& shelf, Counts& totals) {
  Dice dice(~scenario.seed);
  const internal::Checkpoint& checkpoint =
      dice.Below(2) == 0 ? shelf.all.back() : shelf.all[dice.Below(shelf.all.size())];
  const std::string seed = Text("--seed=", scenario.seed);
  const std::unique_ptr<internal::Simulation> original = SimulationOf(scenario);
  original->Apply(std::array{seed});
  const bool branches = dice.Below(3) == 0;
  const internal::Storage storage{.resumed = checkpoint,
                                  .ancestry = original->AncestryOf(checkpoint, branches)};
  Scenario longer = scenario;
  *longer.end += static_cast<int64_t>(1 + dice.Below(10 * scenario.delays));
  Expected expected;
  expected.events = kMostEvents;

  // A branch is measured against itself under the reference protocol, and else against a run from
  // the start.
  std::vector<std::string> flags = {branches ? Text("--seed=", scenario.seed + 1) : seed,
                                    "--virtual=1", "--sync=" + internal::ReferenceProtocol()};
  const Outcome sequential = Run(longer, expected, flags, branches ? storage : internal::Storage());
  flags = {flags.front(), Text("--virtual=", 1 + dice.Below(4)), Text("--chaos=", scenario.seed),
           "--sync=" + protocol};
  Outcome outcome = Run(longer, expected, flags, storage);
  if (absl::IsFailedPrecondition(outcome.result.status())) return "";
  if (!branches) outcome.output.insert(0, whole.output, 0, checkpoint.marks.front().size);
  ++totals[branches ? "branched_runs" : "lengthened_runs"];
  const std::string difference = Difference(outcome, ExpectedOf(sequential), sequential);
  return difference.empty() ? ""
                            : Text(branches ? "branched" : "lengthened", " with ",
                                   absl::StrJoin(flags, " "), ", ", difference);
}

// Returns what went wrong, if anything did.
std::string CheckResult(const Scenario& scenario, const Expected& expected,
                        const Outcome& sequential, const std::string& protocol,
                        const std::vector<std::string>& workers, Replanning replanning,
                        Counts& totals) {
  std::vector<std::string> flags = FlagsOfProtocol(protocol, scenario.seed);
  flags.push_back(Text("--seed=", scenario.seed));
  for (const std::string& flag : scenario.flags) {
    if (workers.empty() || !(flag.starts_with("--virtual") || flag.starts_with("--chaos"))) {
      flags.push_back(flag);
    }
  }
  flags.insert(flags.end(), workers.begin(), workers.end());
  if (scenario.balance && replanning == Replanning::kNever &&
      internal::ProtocolRegistry::Make(protocol)->IsOptimistic()) {
    flags.emplace_back("--balance");
  }
  premature_uses = cautious_events = 0;
  Shelf shelf;
  internal::Storage storage;
  // A cut of real workers takes milliseconds.
  storage.period = std::chrono::nanoseconds(scenario.checkpoint_nanoseconds) +
                   std::chrono::milliseconds(workers.empty() ? 0 : 5);
  if (scenario.checkpoint_nanoseconds != 0) storage.checkpoints = &shelf;
  const Outcome outcome = Run(scenario, expected, flags, storage, replanning);
  if (absl::IsFailedPrecondition(outcome.result.status())) {
    ++totals["refusals"];
    return "";
  }
  ++totals["runs"];
  std::string difference = Difference(outcome, expected, sequential);
  if (outcome.result.ok()) {
    if (outcome.result->stop_reason == StopReason::kStopped) ++totals["stopped_runs"];
    if (scenario.has_workshop()) ++totals["runs_with_processes"];
    if (cautious_events > expected.cautious_events) difference = "a type that never speculates did";
    totals["speculative_errors"] += premature_uses;
    totals["cautious_events"] += cautious_events;
    for (const auto& [name, count] : outcome.result->counts) totals[name] += count;
    const auto folded = [](const internal::PlanRecord& plan) { return plan.workers == 1; };
    if (outcome.result->plans.size() > 1) {
      if (scenario.creates) ++totals["replanned_runs_that_create"];
      if (shelf.all.size() > 1) ++totals["replanned_runs_with_checkpoints"];
      if (replanning == Replanning::kFreely && std::ranges::any_of(outcome.result->plans, folded))
        ++totals["folded_runs"];
    }
  } else {
    if (replanning != Replanning::kNever) ++totals["model_errors_while_replanning"];
    ++totals["model_errors"];
  }
  if (difference.empty() && !shelf.all.empty()) {
    difference = Resume(scenario, expected, sequential, protocol, outcome, shelf, totals);
  }
  if (difference.empty() && !shelf.all.empty() && scenario.end)
    difference = GoOn(scenario, protocol, outcome, shelf, totals);
  if (difference.empty()) return "";
  return Text("with ", absl::StrJoin(flags, " "), shelf.all.empty() ? "" : " and checkpoints",
              replanning == Replanning::kNever    ? ""
              : replanning == Replanning::kFreely ? ", tuning itself"
                                                  : ", replanning",
              ", ", difference);
}

absl::Status CheckScenario(const Scenario& scenario, std::span<const std::string> protocols,
                           Counts& totals, const std::vector<std::string>& workers,
                           bool checks_cost) {
  const uint64_t seed = scenario.seed;
  const auto failure = [&](const std::string& protocol, const std::string& difference) {
    return absl::InternalError(Text(difference, "\nTo repeat it: ", internal::ProgramName(),
                                    " conform ", protocol, " --seed=", seed, " --seeds=1",
                                    workers.empty() ? "" : " ", absl::StrJoin(workers, " ")));
  };
  Expected expected;
  expected.events = kMostEvents;
  if (!scenario.has_workshop()) expected = RunReference(scenario);
  cautious_events = 0;
  const Outcome sequential =
      Run(scenario, expected,
          {Text("--seed=", seed), "--virtual=1", "--sync=" + internal::ReferenceProtocol()});
  // tests/classics compares processes with SimPy.
  if (scenario.has_workshop()) expected = ExpectedOf(sequential);
  if (expected.error && scenario.has_workshop() && scenario.failure_odds == 0) {
    return failure(internal::ReferenceProtocol(), *expected.error);
  }
  if (const std::string difference = Difference(sequential, expected, sequential);
      !difference.empty()) {
    return failure(internal::ReferenceProtocol(), difference);
  }
  for (const std::string& protocol : protocols) {
    std::string difference =
        CheckResult(scenario, expected, sequential, protocol, workers, Replanning::kNever, totals);
    if (difference.empty() && seed % kSeedsPerReplanning == 0) {
      difference = CheckResult(scenario, expected, sequential, protocol, workers,
                               Replanning::kOnAllWorkers, totals);
    }
    if (difference.empty() && protocol == internal::kTunedProtocol) {
      difference = CheckResult(scenario, expected, sequential, protocol, workers,
                               Replanning::kFreely, totals);
    }
    if (difference.empty() && checks_cost) difference = CheckCost(seed, protocol, totals);
    if (!difference.empty()) return failure(protocol, difference);
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status CheckSeed(uint64_t seed, std::span<const std::string> protocols, Counts& totals,
                       const std::vector<std::string>& workers) {
  absl::Status status =
      CheckScenario(Scenario::FromSeed(seed), protocols, totals, workers, workers.empty());
  if (!status.ok() || seed % kSeedsPerToolkit != 0) return status;
  return CheckScenario(Scenario::WithToolkit(seed), protocols, totals, workers, false);
}

}  // namespace rubato::conformance
