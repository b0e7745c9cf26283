#include "tools/conformance/conformance.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <random>

#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "runtime/run/simulation.h"
#include "tools/conformance/actors.h"
#include "tools/conformance/reference.h"

namespace rubato::conformance {
namespace {

struct Api {
  using Sim = Context;
  using Bundle = rubato::Bundle;
};

struct RandomModel {
  using Objects = Types<Actor<Api, NoMemory>, Actor<Api, Containers>, Gatherer<Api>>;
  using Creates = Types<Guest<Api>>;
  using Messages = Types<Small, Large, Ask, Nudge, Permit, Use, Relay>;

  Scenario scenario;

  void Build(World& world) const {
    world.SetTicksPerUnit(1);
    world.Share(scenario);
    for (const int kind : scenario.kinds) {
      if (kind == 0) world.Add(Actor<Api, NoMemory>());
      if (kind == 1) world.Add(Actor<Api, Containers>());
      if (kind == 2) world.Add(Gatherer<Api>());
    }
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

Outcome Run(const Scenario& scenario, const std::vector<std::string>& flags,
            internal::Storage storage = {}) {
  internal::Simulation simulation(
      std::make_unique<internal::ModelOf<RandomModel>>(RandomModel{scenario}));
  simulation.Apply(flags);
  Outcome outcome;
  outcome.result = simulation.Run(outcome, std::move(storage));
  return outcome;
}

// For each flag of the protocol, its default, one of its words, or a value that it accepts.
void AddProtocolFlags(const std::string& name, uint64_t seed, std::vector<std::string>& flags) {
  std::mt19937_64 dice(~seed);
  const std::unique_ptr<Protocol> protocol = internal::ProtocolRegistry::Make(name);
  Parameters declared;
  protocol->Declare(declared);
  for (const Parameter& flag : declared.list()) {
    std::vector<std::string> values = flag.words();
    for (const char* value : {"0", "1", "3", "20", "1000"}) values.emplace_back(value);
    std::erase_if(values, [&](const std::string& value) {
      try {
        declared.Set(flag.name(), value);
        return false;
      } catch (const InputError&) {
        return true;
      }
    });
    const size_t choice = dice() % (values.size() + 1);
    if (choice < values.size()) flags.push_back(Text("--", flag.name(), "=", values[choice]));
  }
}

bool Summarizes(const Summary& summary, const std::vector<double>& samples) {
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
  if ((result.stop_reason == StopReason::kEndTime) != expected.stopped_by_end) {
    return "the stop reason differs";
  }
  const auto summarizes = [](const auto& summary, const auto& samples) {
    return summary.first == samples.first && Summarizes(summary.second, samples.second);
  };
  if (!std::ranges::equal(result.results, expected.samples, summarizes) ||
      result.results != sequential.result->results) {
    return "the results differ";
  }
  return result.digest == sequential.result->digest ? "" : "the digest differs";
}

}  // namespace

absl::Status CheckSeed(uint64_t seed, std::span<const std::string> protocols, Counts& totals,
                       const std::vector<std::string>& workers) {
  const Scenario scenario = Scenario::FromSeed(seed);
  const Expected expected = RunReference(scenario);
  const auto failure = [&](const std::vector<std::string>& flags, const std::string& difference) {
    return absl::InternalError(Text("with ", absl::StrJoin(flags, " "), ", ", difference));
  };
  std::vector<std::string> common = {Text("--seed=", seed)};
  const Outcome sequential = Run(scenario, {common.front(), "--virtual=1", "--sync=sequential"});
  if (const std::string difference = Difference(sequential, expected, sequential);
      !difference.empty()) {
    return failure(common, difference);
  }
  for (const std::string& flag : scenario.flags) {
    if (workers.empty() || !(flag.starts_with("--virtual") || flag.starts_with("--chaos"))) {
      common.push_back(flag);
    }
  }
  common.insert(common.end(), workers.begin(), workers.end());

  for (const std::string& protocol : protocols) {
    std::vector<std::string> flags = common;
    flags.push_back("--sync=" + protocol);
    AddProtocolFlags(protocol, seed, flags);
    if (scenario.balance && internal::ProtocolRegistry::Make(protocol)->IsOptimistic()) {
      flags.emplace_back("--balance");
    }
    premature_uses = 0;
    Shelf shelf;
    internal::Storage storage;
    // A cut of real workers takes milliseconds.
    storage.period = std::chrono::nanoseconds(scenario.checkpoint_nanoseconds) +
                     std::chrono::milliseconds(workers.empty() ? 0 : 5);
    if (scenario.checkpoint_nanoseconds != 0) storage.checkpoints = &shelf;
    const Outcome outcome = Run(scenario, flags, storage);
    if (absl::IsFailedPrecondition(outcome.result.status())) {
      ++totals["refusals"];
      continue;
    }
    if (const std::string difference = Difference(outcome, expected, sequential);
        !difference.empty()) {
      return failure(flags, difference);
    }
    if (!shelf.all.empty()) {
      const internal::Checkpoint& checkpoint = shelf.all[(seed + flags.size()) % shelf.all.size()];
      const std::vector<std::string> other = {common.front(), Text("--virtual=", 1 + seed % 4),
                                              Text("--chaos=", seed),
                                              "--sync=" + protocols[seed % protocols.size()]};
      Outcome resumed = Run(scenario, other, {.output = "", .resumed = checkpoint});
      resumed.output = outcome.output.substr(0, checkpoint.marks.front().size) + resumed.output;
      const std::string difference = Difference(resumed, expected, sequential);
      if (!difference.empty() && !absl::IsFailedPrecondition(resumed.result.status())) {
        return failure(flags, Text("resumed with ", absl::StrJoin(other, " "), ", ", difference));
      }
      if (checkpoint.cut && difference.empty()) ++totals["resumptions"];
    }
    ++totals["runs"];
    if (!outcome.result.ok()) {
      ++totals["model_errors"];
      continue;
    }
    totals["speculative_errors"] += premature_uses;
    for (const auto& [name, count] : outcome.result->counts) totals[name] += count;
  }
  return absl::OkStatus();
}

}  // namespace rubato::conformance
