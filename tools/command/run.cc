// The commands run and resume.

#include <malloc.h>
#include <unistd.h>

#include <algorithm>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <utility>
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

std::map<std::string, std::string> ValuesOf(const ParameterSet& parameters) {
  std::map<std::string, std::string> values;
  for (const DeclaredParameter& parameter : parameters.list()) {
    if (parameter.given() || !parameter.value().empty())
      values[parameter.name()] = parameter.value();
  }
  return values;
}

// The value of each flag, such that giving them all again repeats the run. Of several that declare
// one name, the runtime and the chosen protocol count. If their defaults differ, no one value would
// do, and the flag is left out.
std::map<std::string, std::string> FlagsOf(Simulation& simulation) {
  const std::string chosen = simulation.options().ProtocolName();
  const auto is_idle = [&](const DeclaredParameter& flag) {
    return flag.protocol() && flag.protocol() != chosen;
  };
  std::map<std::string, std::string> values;
  for (const std::string& name : simulation.flags().Names()) {
    ParameterSet::List named = simulation.flags().Named(name);
    const bool is_given = std::ranges::any_of(named, &DeclaredParameter::given);
    if (is_given) std::erase_if(named, std::not_fn(&DeclaredParameter::given));
    if (!std::ranges::all_of(named, is_idle)) std::erase_if(named, is_idle);
    const std::string& value = named.front().get().value();
    const auto agrees = [&](const DeclaredParameter& flag) { return flag.value() == value; };
    if (std::ranges::all_of(named, agrees) && (is_given || !value.empty())) values[name] = value;
  }
  return values;
}

Invocation InvocationOf(Simulation& simulation) {
  Invocation invocation{
      Version(), simulation.name(), ValuesOf(simulation.parameters()), FlagsOf(simulation), {}};
  for (const auto& [path, text] : simulation.inputs()) invocation.inputs[path] = ChecksumOf(text);
  return invocation;
}

std::vector<Row> CounterRows(const RunResult& result) {
  const int64_t events = result.Count("committed_events");
  std::vector<Row> rows = {
      {"  events", Text(Grouped(events), " in ", Fixed{result.wall_seconds}, " s, ",
                        Fixed{static_cast<double>(events - result.Count("resumed_events")) /
                                  result.wall_seconds / 1e6,
                              2},
                        " million a second")},
      {"  stopped by", NameOf(result.stop_reason)},
      {"  digest", HexDigest(result.digest)}};
  for (const char* name : {"checked_events", "resumed_events", "recoveries", "host_changes",
                           "migrations", "rolled_back_events", "antimessages", "null_messages",
                           "deadlocks", "gvt_rounds", "cancelled_back_events"}) {
    if (result.Count(name) != 0) rows.push_back({Text("  ", name), Grouped(result.Count(name))});
  }
  if (result.predicted_speedup) {
    rows.push_back({"  predicted speedup", Text(Fixed{*result.predicted_speedup, 2})});
  }
  if (!result.plans.empty()) {
    const PlanRecord& plan = result.plans.back();
    const size_t replans = result.plans.size() - 1;
    rows.push_back({"  plan", Text(plan.workers, " of ", result.per_worker.size(), " workers",
                                   plan.workers > 1 ? ", objects placed " + plan.placement : "",
                                   replans == 0 ? ""
                                                : Text(", after ", replans,
                                                       replans == 1 ? " replan" : " replans"))});
    rows.push_back({"  because", plan.reason});
  }
  return rows;
}

// Very many results go out as several tables, so that they are never all in memory as text.
void PrintSummary(const std::string& title, const RunResult& result) {
  constexpr size_t kMostRows = 1000;
  PrintError(title + "\n" + Table(CounterRows(result)));
  std::vector<Row> rows;
  const auto print = [&rows] {
    rows.insert(rows.begin(), ResultHeading());
    for (Row& row : rows) row.front().insert(0, "  ");
    PrintError("\n" + Table(std::exchange(rows, {}), 1));
  };
  for (const auto& [name, summary] : result.results) {
    rows.push_back(ResultRow(result, name));
    if (rows.size() == kMostRows) print();
  }
  if (!rows.empty()) print();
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
  const auto is_in_use = [&](const DeclaredParameter& flag) {
    return !flag.protocol() || flag.protocol() == chosen;
  };
  for (const DeclaredParameter& flag : simulation.flags().list()) {
    if (flag.has_default_value() ||
        std::ranges::any_of(simulation.flags().Named(flag.name()), is_in_use)) {
      continue;
    }
    Tell(Text("--", flag.name(), " is for --sync=", *flag.protocol(), ", and has no effect under ",
              chosen));
  }
}

// A network's file system may report a failed write only when a descriptor is closed.
void CheckStandardOutput() {
  const int copy = dup(STDOUT_FILENO);
  if (copy >= 0 && close(copy) != 0 && errno != EINTR) OrThrow(-1, "cannot write standard output");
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

  std::vector<std::string_view> FirstFlags() const override {
    return {"checkpoint", "checkpoint-every", "object-stats", "output", "quiet", "report", "stats"};
  }

 protected:
  absl::Status RunModel(Simulation& simulation) override {
    if (!quiet_) TellOfIdleFlags(simulation);
    std::optional<OutputFile> stats;
    if (stats_path_) stats.emplace(*stats_path_);
    std::optional<OutputFile> objects;
    if (objects_path_) objects.emplace(*objects_path_);
    const bool reports = report_.Open();
    if (reports || objects) simulation.options().trace = true;
    if (period_) storage_.period = ParseDuration("--checkpoint-every", *period_);
    if (checkpoint_path_)
      folder_.emplace(*checkpoint_path_, CheckpointFolder::Purpose::kNewRun, Tell);
    if (period_ && !folder_) throw InputError("--checkpoint-every needs --checkpoint=DIR");
    if (folder_) {
      storage_.checkpoints = &*folder_;
      HandleSignalsOfSchedulers();
    }

    const absl::StatusOr<RunResult> result = [&] {
      TerminalObserver observer(simulation.name(), PrintOut);
      return simulation.Run(observer, std::move(storage_));
    }();
    if (result.ok()) CheckStandardOutput();
    // The workers' heaps are free now, but this thread would not use them for what follows.
    malloc_trim(0);
    // A model's own error would only come again.
    if (folder_ && (result.ok() || absl::IsAborted(result.status()))) folder_->MarkFinished();
    if (!result.ok()) return result.status();
    // First, so that the results are not lost with a file that cannot be written.
    const std::string title = TitleOf(simulation.name(), *result);
    if (!quiet_) PrintSummary(title, *result);
    if (stats) {
      WriteStatistics(InvocationOf(simulation), *result,
                      [&](std::string_view text) { stats->Write(text); });
      stats->Finish("");
    }
    if (objects) objects->Finish(ObjectCsv(*result->trace));
    if (reports) {
      std::vector<Row> table = CounterRows(*result);
      for (const auto& [name, summary] : result->results) {
        table.push_back(
            {name, Text("mean ", Significant(summary.mean), ", stddev ",
                        Significant(summary.stddev), ", from ", Significant(summary.min), " to ",
                        Significant(summary.max), ", count ", Grouped(summary.count))});
      }
      table.insert(table.begin(), {"summary", ""});
      report_.Write({title, {}, std::move(table), {}, {{title, *result}}});
    }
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
    Simulation blank(ModelRegistry::Make(checkpoint.job.model));
    std::erase_if(checkpoint.job.flags,
                  [&](const auto& flag) { return !IsFixed(flag.first, blank.flags()); });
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

  // The log is an output, and has to go on as it began. A protocol's flag is never fixed, whatever
  // its name.
  static bool IsFixed(const std::string& flag, const ParameterSet& flags) {
    if (Options::DecidesResult(flag)) return !flags.IsOnlyForProtocols(flag);
    return flag.starts_with("log") && flags.FindBuiltIn(flag) != nullptr;
  }

  static std::map<std::string, std::string> FixedValues(Simulation& simulation) {
    std::map<std::string, std::string> values = ValuesOf(simulation.parameters());
    for (const DeclaredParameter& flag : simulation.flags().list()) {
      if (!flag.protocol() && IsFixed(flag.name(), simulation.flags())) {
        values["--" + flag.name()] = flag.value();
      }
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
