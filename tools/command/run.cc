// The commands run and resume.

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "runtime/checkpoint/checkpoint_folder.h"
#include "runtime/input/quantities.h"
#include "runtime/records/output_file.h"
#include "runtime/records/statistics.h"
#include "runtime/records/trace.h"
#include "tools/analysis/csv.h"
#include "tools/command/model_command.h"
#include "tools/command/report_flag.h"
#include "tools/command/table.h"
#include "tools/command/terminal.h"

namespace rubato::internal {
namespace {

std::map<std::string, std::string> ValuesOf(const Parameters& parameters) {
  std::map<std::string, std::string> values;
  for (const Parameter& parameter : parameters.list()) {
    if (parameter.given() || !parameter.value().empty())
      values[parameter.name()] = parameter.value();
  }
  return values;
}

Invocation InvocationOf(Simulation& simulation) {
  Invocation invocation{Version(),
                        simulation.name(),
                        ValuesOf(simulation.parameters()),
                        ValuesOf(simulation.flags()),
                        {}};
  for (const auto& [path, text] : simulation.inputs()) invocation.inputs[path] = ChecksumOf(text);
  return invocation;
}

std::vector<Row> SummaryOf(const RunResult& result) {
  const int64_t events = result.Count("committed_events");
  std::vector<Row> rows = {
      {"  events", Text(Grouped(events), " in ", Fixed{result.wall_seconds}, " s, ",
                        Fixed{static_cast<double>(events - result.Count("resumed_events")) /
                                  result.wall_seconds / 1e6,
                              2},
                        " million a second")},
      {"  stopped by", NameOf(result.stop_reason)},
      {"  digest", HexDigest(result.digest)}};
  for (const char* name :
       {"checked_events", "resumed_events", "recoveries", "migrations", "rolled_back_events",
        "antimessages", "null_messages", "deadlocks", "gvt_rounds", "cancelled_back_events"}) {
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
  return rows;
}

std::string TitleOf(const std::string& model, const RunResult& result) {
  const size_t workers = result.per_worker.size();
  return Text(model, " under ", result.sync, " on ", workers,
              result.predicted_speedup ? " virtual" : "", workers == 1 ? " worker" : " workers");
}

std::string ObjectCsv(const Trace& trace) {
  std::string text =
      CsvLine({"object", "name", "worker", "executed_events", "rolled_back_events", "rollbacks",
               "rollbacks_caused", "messages_received", "messages_sent", "seconds", "mean_lead"});
  for (const auto& [id, object] : trace.objects) {
    text += CsvLine({Text(id), trace.NameOf(id), Text(object.worker), Text(object.executed),
                     Text(object.rolled_back), Text(object.rollbacks),
                     Text(object.rollbacks_caused), Text(object.received), Text(object.sent),
                     Text(Fixed{object.seconds, 9}), Text(object.MeanLead())});
  }
  return text;
}

// --window alone does not choose the protocol `window`, which is easy to miss.
void TellOfIdleFlags(Simulation& simulation) {
  const std::string chosen = simulation.options().ProtocolName();
  Parameters used("--");
  const std::unique_ptr<Protocol> in_use = ProtocolRegistry::Make(chosen);
  in_use->Declare(used);
  for (const auto& [name, entry] : ProtocolRegistry::All()) {
    Parameters defaults("--");
    const std::unique_ptr<Protocol> protocol = entry.make();
    protocol->Declare(defaults);
    for (const Parameter& flag : defaults.list()) {
      const Parameter& typed = *simulation.flags().Find(flag.name());
      if (used.Find(flag.name()) != nullptr || !typed.given() || typed.value() == flag.value())
        continue;
      Tell(Text("--", flag.name(), " is for --sync=", name, ", and has no effect under ", chosen));
    }
  }
}

class RunCommand : public ModelCommand {
 public:
  void Declare(Parameters& flags) override {
    flags.Add("output", &storage_.output, "write the committed output to this file");
    flags.Add("stats", &stats_path_, "write the statistics to this file, as JSON");
    flags.Add("object-stats", &objects_path_,
              "write a row for each object that ran to this file, as CSV");
    report_.Declare(flags);
    flags.Add("quiet", &quiet_, "print no summary");
    flags.Add("checkpoint", &checkpoint_path_, "keep checkpoints in this folder");
    flags.Add("checkpoint-every", &period_, "the real time between two, as in 10s; else a minute");
  }

 protected:
  absl::Status RunModel(Simulation& simulation) override {
    if (!quiet_) TellOfIdleFlags(simulation);
    std::optional<OutputFile> stats;
    if (stats_path_) stats.emplace(*stats_path_);
    std::optional<OutputFile> objects;
    if (objects_path_) objects.emplace(*objects_path_);
    if (report_.Open() || objects) simulation.options().trace = true;
    if (period_) storage_.period = ParseDuration("--checkpoint-every", *period_);
    if (checkpoint_path_)
      folder_.emplace(*checkpoint_path_, CheckpointFolder::Purpose::kNewRun, Tell);
    if (period_ && !folder_) throw InputError("--checkpoint-every needs --checkpoint=DIR");
    if (folder_) storage_.checkpoints = &*folder_;

    const absl::StatusOr<RunResult> result = [&] {
      TerminalObserver observer(simulation.name(), PrintOut);
      return simulation.Run(observer, std::move(storage_));
    }();
    // A model's own error would only come again.
    if (folder_ && (result.ok() || absl::IsAborted(result.status()))) folder_->MarkFinished();
    if (!result.ok()) return result.status();
    // First, so that the results are not lost with a file that cannot be written.
    const std::string title = TitleOf(simulation.name(), *result);
    std::vector<Row> table = SummaryOf(*result);
    if (!quiet_) PrintError(Text(title, "\n", Table(table)));
    if (stats) stats->Finish(StatisticsJson(InvocationOf(simulation), *result));
    if (objects) objects->Finish(ObjectCsv(*result->trace));
    table.insert(table.begin(), {"summary", ""});
    report_.Write({title, {}, table, {}, {{title, *result}}});
    return absl::OkStatus();
  }

  Storage storage_{.period = std::chrono::minutes(1)};
  std::optional<CheckpointFolder> folder_;
  std::optional<std::string> checkpoint_path_;

 private:
  std::optional<std::string> stats_path_;
  std::optional<std::string> objects_path_;
  ReportFlag report_;
  std::optional<std::string> period_;
  bool quiet_ = false;
};

class ResumeCommand final : public RunCommand {
 public:
  std::string_view Usage() const override { return "CHECKPOINT_DIR [flags]"; }

 private:
  std::unique_ptr<Simulation> Open(const CommandLine& line) override {
    const std::string& path = line.operand();
    if (path.empty()) throw InputError("name the folder of checkpoints first");
    path_ = path;
    Checkpoint& checkpoint = storage_.resumed.emplace(
        folder_.emplace(path, CheckpointFolder::Purpose::kResume, Tell).Latest());
    storage_.output = checkpoint.output;
    storage_.period = checkpoint.period;
    std::erase_if(checkpoint.job.flags, [](const auto& flag) { return !IsFixed(flag.first); });
    auto simulation = std::make_unique<Simulation>(checkpoint.job);
    fixed_ = FixedValues(*simulation);
    return simulation;
  }

  absl::Status RunModel(Simulation& simulation) override {
    for (const auto& [name, value] : FixedValues(simulation)) {
      if (value != fixed_[name]) {
        throw InputError(name, " is part of the run in ", path_, ", and cannot change");
      }
    }
    std::error_code error;
    if (checkpoint_path_ && std::filesystem::equivalent(*checkpoint_path_, path_, error)) {
      checkpoint_path_.reset();
    }
    return RunCommand::RunModel(simulation);
  }

  // The log is an output, and has to go on as it began.
  static bool IsFixed(const std::string& flag) {
    return Options::DecidesResult(flag) || flag.starts_with("log");
  }

  static std::map<std::string, std::string> FixedValues(Simulation& simulation) {
    std::map<std::string, std::string> values = ValuesOf(simulation.parameters());
    for (const auto& [name, value] : ValuesOf(simulation.flags())) {
      if (IsFixed(name)) values["--" + name] = value;
    }
    return values;
  }

  std::string path_;
  std::map<std::string, std::string> fixed_;
};

RUBATO_COMMAND(ResumeCommand, "resume",
               "Go on from the latest checkpoint in a folder.\n"
               "The checkpoint holds the model's parameters and input files. The protocol and the\n"
               "workers are chosen afresh, as for run. Output files are continued.");

RUBATO_COMMAND(
    RunCommand, "run",
    "Simulate.\n"
    "Standard output carries only the model's committed output, which is the same under\n"
    "every protocol. With neither --sync nor a worker count, the run is sequential.");

}  // namespace
}  // namespace rubato::internal
