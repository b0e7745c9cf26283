#include <map>
#include <optional>
#include <string>
#include <vector>

#include "runtime/records/output_file.h"
#include "runtime/records/statistics.h"
#include "tools/command/command.h"
#include "tools/command/terminal.h"

namespace rubato::internal {
namespace {

std::map<std::string, std::string> ValuesOf(const Parameters& parameters) {
  std::map<std::string, std::string> values;
  for (const Parameter& parameter : parameters.list()) {
    if (!parameter.value().empty()) values[parameter.name()] = parameter.value();
  }
  return values;
}

std::string SummaryOf(const std::string& model, const RunResult& result) {
  const int64_t events = result.Count("committed_events");
  const size_t workers = result.per_worker.size();
  std::vector<std::vector<std::string>> rows = {
      {"  events", Text(Grouped(events), " in ", Fixed{result.wall_seconds}, " s, ",
                        Fixed{static_cast<double>(events) / result.wall_seconds / 1e6, 2},
                        " million a second")},
      {"  stopped by", NameOf(result.stop_reason)},
      {"  digest", HexDigest(result.digest)}};
  for (const char* name : {"rolled_back_events", "antimessages", "null_messages", "deadlocks",
                           "gvt_rounds", "cancelbacks"}) {
    if (result.Count(name) != 0) rows.push_back({Text("  ", name), Grouped(result.Count(name))});
  }
  if (result.predicted_speedup) {
    rows.push_back({"  predicted speedup", Text(Fixed{*result.predicted_speedup, 2})});
  }
  for (const auto& [name, summary] : result.results) {
    rows.push_back({"  " + name, Text("mean ", Fixed{summary.mean, 6}, ", stddev ",
                                      Fixed{summary.stddev, 6}, ", from ", summary.min, " to ",
                                      summary.max, ", count ", Grouped(summary.count))});
  }
  return Text(model, " under ", result.sync, " on ", workers,
              result.predicted_speedup ? " virtual" : "", workers == 1 ? " worker\n" : " workers\n",
              Table(rows));
}

class RunCommand final : public ModelCommand {
 public:
  void Declare(Parameters& flags) override {
    flags.Add("output", &output_path_, "write the committed output to this file");
    flags.Add("stats", &stats_path_, "write the statistics to this file, as JSON");
    flags.Add("quiet", &quiet_, "print no summary");
  }

 private:
  absl::Status RunModel(const std::string& model, Simulation& simulation) override {
    std::optional<OutputFile> output;
    std::optional<OutputFile> stats;
    if (output_path_) output.emplace(*output_path_);
    if (stats_path_) stats.emplace(*stats_path_);
    const absl::StatusOr<RunResult> result = [&] {
      TerminalObserver observer(
          model, [&](std::string_view text) { output ? output->Write(text) : PrintOut(text); });
      return simulation.Run(observer);
    }();
    if (!result.ok()) return result.status();
    if (stats) {
      stats->Write(StatisticsJson(
          {model, ValuesOf(simulation.parameters()), ValuesOf(simulation.flags())}, *result));
    }
    if (!quiet_) PrintError(SummaryOf(model, *result));
    return absl::OkStatus();
  }

  std::optional<std::string> output_path_;
  std::optional<std::string> stats_path_;
  bool quiet_ = false;
};

RUBATO_COMMAND(
    RunCommand, "run",
    "Simulate.\n"
    "Standard output carries only the model's committed output, which is the same under\n"
    "every protocol. With neither --sync nor a worker count, the run is sequential.");

}  // namespace
}  // namespace rubato::internal
