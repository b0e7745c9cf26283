#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "runtime/base/hash.h"
#include "runtime/records/statistics.h"
#include "tools/command/model_command.h"
#include "tools/command/report_flag.h"
#include "tools/command/summary.h"
#include "tools/command/table.h"
#include "tools/command/terminal.h"

namespace rubato::internal {
namespace {

struct Trial {
  bool Agrees(const Trial& other) const {
    return result->digest == other.result->digest && result->results == other.result->results &&
           result->details == other.result->details &&
           result->stop_reason == other.result->stop_reason && hashes == other.hashes;
  }

  absl::StatusOr<RunResult> result;
  std::map<size_t, uint64_t> hashes;  // Of each output that is not empty.
  bool is_hopeless = false;
};

// Stops a run that has taken `seconds` by its own clock, real or simulated. A short run always
// ends.
struct Impatient final : Observer {
  Impatient(const std::string& label, double seconds)
      : terminal(label, [](std::string_view /*output*/) {}), seconds(seconds) {}

  void Output(std::string_view /*text*/) override {}
  void Notice(std::string_view text) override { terminal.Notice(text); }
  void Stopping(const absl::Status& reason) override {
    if (!has_given_up) terminal.Stopping(reason);
  }
  bool Continue(const Progress& progress) override {
    constexpr double kShortRun = 2;
    if (!terminal.Continue(progress)) return false;
    const double elapsed =
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    has_given_up =
        elapsed > kShortRun &&
        (progress.simulated_seconds > 0 ? progress.simulated_seconds : elapsed) > seconds;
    return !has_given_up;
  }

  TerminalObserver terminal;
  double seconds;
  bool has_given_up = false;
  std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();
};

Trial Try(Simulation& simulation, const std::string& protocol, double seconds = INFINITY) {
  simulation.flags().Set("sync", protocol);
  Trial trial;
  // Byte by byte, since runs cut their output into different pieces.
  const auto hash = [&](size_t file, std::string_view text) {
    uint64_t& so_far = trial.hashes[file];
    for (const char byte : text) so_far = Hash(so_far, static_cast<uint8_t>(byte));
  };
  Impatient observer(protocol, seconds);
  trial.result =
      simulation.Run(observer, {.discards_files = protocol != ReferenceProtocol(), .tap = hash});
  trial.is_hopeless = observer.has_given_up && absl::IsCancelled(trial.result.status());
  return trial;
}

double SecondsOf(const RunResult& result) {
  return result.predicted_speedup ? result.simulated_seconds : result.wall_seconds;
}

std::vector<std::string> RowOf(const RunResult& result, const RunResult& sequential) {
  const auto events = static_cast<double>(result.Count("committed_events"));
  return {result.sync,
          HexDigest(result.digest),
          Text(result.per_worker.size()),
          Text(Fixed{result.wall_seconds}),
          Text(Fixed{events / result.wall_seconds / 1e6, 2}),
          Text(Fixed{
              result.predicted_speedup.value_or(sequential.wall_seconds / result.wall_seconds), 2}),
          Grouped(result.Count("rolled_back_events")),
          Grouped(result.Count("null_messages")),
          Grouped(result.Count("deadlocks")),
          Grouped(result.Count("gvt_rounds"))};
}

Report ComparisonOf(const std::string& model, std::vector<std::vector<std::string>> rows,
                    std::vector<Report::Run> runs) {
  Report::Bars speed{"Million committed events a second", {}};
  Report::Bars waste{"Events rolled back", {}};
  for (const auto& [label, result] : runs) {
    const double seconds = SecondsOf(result);
    speed.values.emplace_back(
        label, static_cast<double>(result.Count("committed_events")) / seconds / 1e6);
    waste.values.emplace_back(label, result.Count("rolled_back_events"));
  }
  if (runs.front().result.predicted_speedup) speed.title += " (predicted)";
  std::rotate(runs.begin(), runs.begin() + 1, runs.end());  // The sequential run has least to show.
  return {Text("rubato compare ", model), {}, std::move(rows), {speed, waste}, std::move(runs)};
}

class CompareCommand final : public ModelCommand {
 public:
  void Declare(Parameters& flags) override {
    report_.Declare(flags);
    flags
        .Add("patience", &patience_,
             "stop a run that takes so many times as long as the sequential one; 0 for never")
        .AtLeast(0);
  }
  std::vector<std::string_view> FirstFlags() const override { return {"report"}; }
  bool Decides(std::string_view flag) const override { return flag == "sync"; }

 private:
  absl::Status RunModel(Simulation& simulation) override {
    if (simulation.options().sync) throw InputError("compare runs every protocol; drop --sync");
    if (report_.Open()) simulation.options().trace = true;
    const std::string reference = ReferenceProtocol();
    const auto start = std::chrono::steady_clock::now();
    const Trial sequential = Try(simulation, reference);
    const std::chrono::duration<double> whole = std::chrono::steady_clock::now() - start;
    if (!sequential.result.ok()) return sequential.result.status();
    std::vector<std::vector<std::string>> rows = {
        {"protocol", "digest", "workers", "seconds", "M events/s",
         sequential.result->predicted_speedup ? "predicted speedup" : "speedup", "rolled back",
         "nulls", "deadlocks", "GVT rounds"},
        RowOf(*sequential.result, *sequential.result)};
    std::vector<Report::Run> runs = {{reference, *sequential.result}};
    absl::Status verdict;
    std::vector<std::vector<std::string>> others;  // Those that did not finish.
    const double base =
        sequential.result->predicted_speedup ? sequential.result->simulated_seconds : whole.count();
    bool all_finish = true;
    for (const std::string& protocol : ProtocolRegistry::Names()) {
      if (protocol == reference) continue;
      const Trial trial = Try(simulation, protocol, patience_ > 0 ? patience_ * base : INFINITY);
      if (trial.is_hopeless) {
        others.push_back({protocol, Text("stopped: it takes over ", patience_, " times as long")});
        all_finish = false;
        continue;
      }
      const absl::Status& status = trial.result.status();
      if (absl::IsCancelled(status) || absl::IsInvalidArgument(status)) return status;
      if (status.ok()) {
        runs.push_back({protocol, *trial.result});
      } else {
        const bool refused = absl::IsFailedPrecondition(status);
        const std::string reason(status.message());
        others.push_back(
            {protocol, refused ? reason.substr(0, reason.find(';')) : "FAILED: " + reason});
        if (refused) continue;
      }
      if (!status.ok() || !trial.Agrees(sequential)) {
        verdict.Update(
            absl::InternalError(Text(protocol, " differs from ", reference, "; `", ProgramName(),
                                     " verify ", simulation.name(), "` looks for the cause")));
      }
    }
    std::stable_sort(runs.begin() + 1, runs.end(), [](const Report::Run& a, const Report::Run& b) {
      return SecondsOf(a.result) < SecondsOf(b.result);
    });
    for (size_t i = 1; i < runs.size(); ++i)
      rows.push_back(RowOf(runs[i].result, *sequential.result));
    rows.insert(rows.end(), others.begin(), others.end());
    PrintOut(Table(rows, 2));
    if (verdict.ok()) {
      PrintOut(Text(all_finish ? "All" : "All that finish",
                    " give the same digest, output and results, from ",
                    Grouped(sequential.result->Count("committed_events")), " events.\n"));
    }
    Report report = ComparisonOf(simulation.name(), rows, std::move(runs));
    AddResults(*sequential.result, report);
    report.table_title = "The protocols";
    report_.Write(report);
    return verdict;
  }

  ReportFlag report_;
  double patience_ = 10;
};

RUBATO_COMMAND(
    CompareCommand, "compare",
    "Run under every protocol, check that all agree, and print one table.\n"
    "The quickest comes first. With no worker count, the parallel protocols use every core.");

}  // namespace
}  // namespace rubato::internal
