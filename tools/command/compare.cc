#include <algorithm>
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
};

Trial Try(Simulation& simulation, const std::string& protocol) {
  simulation.flags().Set("sync", protocol);
  Trial trial;
  // Byte by byte, since runs cut their output into different pieces.
  const auto hash = [&](size_t file, std::string_view text) {
    uint64_t& so_far = trial.hashes[file];
    for (const char byte : text) so_far = Hash(so_far, static_cast<uint8_t>(byte));
  };
  TerminalObserver observer(protocol, [](std::string_view /*output*/) {});
  trial.result =
      simulation.Run(observer, {.discards_files = protocol != ReferenceProtocol(), .tap = hash});
  return trial;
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
    const double seconds =
        result.predicted_speedup ? result.simulated_seconds : result.wall_seconds;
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
  void Declare(Parameters& flags) override { report_.Declare(flags); }
  std::vector<std::string_view> FirstFlags() const override { return {"report"}; }
  bool Decides(std::string_view flag) const override { return flag == "sync"; }

 private:
  absl::Status RunModel(Simulation& simulation) override {
    if (simulation.options().sync) throw InputError("compare runs every protocol; drop --sync");
    if (report_.Open()) simulation.options().trace = true;
    const std::string reference = ReferenceProtocol();
    const Trial sequential = Try(simulation, reference);
    if (!sequential.result.ok()) return sequential.result.status();
    std::vector<std::vector<std::string>> rows = {
        {"protocol", "digest", "workers", "seconds", "M events/s",
         sequential.result->predicted_speedup ? "predicted speedup" : "speedup", "rolled back",
         "nulls", "deadlocks", "GVT rounds"},
        RowOf(*sequential.result, *sequential.result)};
    std::vector<Report::Run> runs = {{reference, *sequential.result}};
    absl::Status verdict;
    for (const std::string& protocol : ProtocolRegistry::Names()) {
      if (protocol == reference) continue;
      const Trial trial = Try(simulation, protocol);
      const absl::Status& status = trial.result.status();
      if (absl::IsCancelled(status) || absl::IsInvalidArgument(status)) return status;
      if (status.ok()) {
        rows.push_back(RowOf(*trial.result, *sequential.result));
        runs.push_back({protocol, *trial.result});
      } else {
        const bool refused = absl::IsFailedPrecondition(status);
        const std::string reason(status.message());
        rows.push_back(
            {protocol, refused ? reason.substr(0, reason.find(';')) : "FAILED: " + reason});
        if (refused) continue;
      }
      if (!status.ok() || !trial.Agrees(sequential)) {
        verdict.Update(
            absl::InternalError(Text(protocol, " differs from ", reference, "; `", ProgramName(),
                                     " verify ", simulation.name(), "` looks for the cause")));
      }
    }
    PrintOut(Table(rows, 2));
    if (verdict.ok()) {
      PrintOut(Text("All give the same digest, output and results, from ",
                    Grouped(sequential.result->Count("committed_events")), " events.\n"));
    }
    Report report = ComparisonOf(simulation.name(), rows, std::move(runs));
    AddResults(*sequential.result, report);
    report.table_title = "The protocols";
    report_.Write(report);
    return verdict;
  }

  ReportFlag report_;
};

RUBATO_COMMAND(CompareCommand, "compare",
               "Run under every protocol, check that all agree, and print one table.\n"
               "With no worker count, the parallel protocols use every core.");

}  // namespace
}  // namespace rubato::internal
