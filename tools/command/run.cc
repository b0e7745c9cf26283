#include <malloc.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <optional>

#include "absl/strings/str_join.h"
#include "runtime/base/descriptor.h"
#include "runtime/checkpoint/checkpoint_folder.h"
#include "runtime/checkpoint/outputs.h"
#include "runtime/input/quantities.h"
#include "runtime/run/descent.h"
#include "tools/command/experiment_flags.h"
#include "tools/command/model_command.h"
#include "tools/command/presentation.h"
#include "tools/command/report_flag.h"
#include "tools/command/summary.h"
#include "tools/command/table.h"
#include "tools/command/terminal.h"

namespace rubato::internal {
namespace {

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

// What run and resume share.
class SingleRun : public ModelCommand {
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
    for (const char* name : {"stats", "object-stats", "report"}) {
      const std::string& path = simulation.flags().FindBuiltIn(name)->value();
      if (!path.empty()) storage_.wanted[name] = std::filesystem::absolute(path);
    }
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
    if (stats) FinishStatistics(*stats, simulation, *result);
    if (objects) objects->Finish(ObjectCsv(*result->trace));
    if (reports) report_.Write(ReportOf(title, *result));
    return absl::OkStatus();
  }

  static void FinishStatistics(OutputFile& file, Simulation& simulation, const RunResult& result,
                               std::string_view more = "") {
    WriteStatistics(
        InvocationOf(simulation), result, [&](std::string_view text) { file.Write(text); }, more);
    file.Finish("");
  }

  Storage storage_{.period = std::chrono::minutes(1)};
  std::optional<CheckpointFolder> folder_;
  std::optional<std::string> checkpoint_path_;
  std::optional<std::string> stats_path_;
  std::optional<std::string> objects_path_;
  ReportFlag report_;
  std::optional<std::string> period_;
  bool quiet_ = false;
};

class RunCommand final : public SingleRun {
 public:
  void Declare(Parameters& flags) override {
    SingleRun::Declare(flags);
    many_.Declare(flags);
    flags.Add(
        "table", &table_path_,
        "keep a row for each replication in this CSV file; those that it has are not run again");
  }

 private:
  std::unique_ptr<Simulation> Open(const CommandLine& line) override {
    many_.from = line.FolderToBranchFrom();
    brief_ = many_.MakeBrief(many_.from ? line.operand() : line.Model());
    return many_.from ? Reopen(brief_.start.job, /*for_branch=*/true) : ModelCommand::Open(line);
  }

  absl::Status RunModel(Simulation& simulation) override {
    std::vector<std::string> changes;
    if (many_.from) changes = CheckChanges(simulation, brief_.start.job, /*for_branch=*/true);
    if (many_.Replicates()) return Replicate(simulation);
    if (many_.jobs || !table_path_.empty())
      throw InputError(many_.jobs ? "--jobs" : "--table", " needs --replications");
    if (many_.from) {
      std::error_code error;
      if (checkpoint_path_ && std::filesystem::equivalent(*checkpoint_path_, *many_.from, error)) {
        throw InputError("a branch leaves ", *many_.from,
                         " as it is, so give --checkpoint another folder");
      }
      storage_.resumed = std::move(brief_.start);
      storage_.ancestry = std::move(brief_.ancestry);
      if (!changes.empty()) storage_.label_of_branch = absl::StrJoin(changes, ".");
    }
    return SingleRun::RunModel(simulation);
  }

  absl::Status Replicate(Simulation& simulation) {
    if (checkpoint_path_ || period_) {
      throw InputError(
          "replications take no checkpoints; with --table=FILE, the same command goes on where it "
          "was interrupted");
    }
    if (objects_path_) throw InputError("--object-stats is for a single run");
    if (!quiet_) TellOfIdleFlags(simulation);
    simulation.parameters().CheckComplete();
    Grid grid;
    for (const std::string& word : simulation.Given())
      grid.Fix(word.substr(0, word.find('=')), word.substr(word.find('=') + 1));
    const Design design = many_.MakeDesign(brief_, std::move(grid), 1);
    FileUse files = simulation.other_files();
    files.writes.push_back(table_path_);
    CheckOwnFiles(design, files);
    std::optional<OutputFile> stats;
    if (stats_path_) stats.emplace(*stats_path_);
    const bool reports = report_.Open();
    SweepTable table(table_path_, design.Columns());

    TerminalObserver observer(simulation.name(), PrintOut);
    Experiment experiment(design, brief_, table,
                          {storage_.output, storage_.output.empty(), true, stats || reports},
                          observer);
    const std::unique_ptr<Runner> runner = many_.MakeRunner(brief_, design, hosts(), observer);
    if (absl::Status status = Conduct(experiment, *runner, design, observer); !status.ok())
      return status;
    observer.Output("");

    const Findings findings(design, table, experiment.counted());
    const size_t runs = experiment.counted().size();
    const std::string title =
        Text(simulation.name(), ": ", Grouped(runs), runs == 1 ? " replication" : " replications",
             " from seed ", design.first_seed);
    const std::vector<Row> rows = IntervalTable(findings);
    if (!quiet_)
      PrintError(Text(title, ", ", std::min(runner->width(), runs),
                      " at a time, with 95% intervals\n", Table(rows, 1)));
    if (stats) {
      simulation.Build();  // For the files that it reads.
      FinishStatistics(*stats, simulation, experiment.first().value(), IntervalJson(findings));
    }
    if (reports) {
      Report report{
          title,
          {"Each \u00b1 gives a 95% confidence interval. The charts are of the first run."},
          table.rows(),
          {},
          {}};
      report.results = rows;
      report.details = &experiment.first().value().details;
      report.table_title = "The runs";
      report_.Write(report);
    }
    return absl::OkStatus();
  }

  ExperimentFlags many_;
  std::string table_path_;
  Brief brief_;
};

class ResumeCommand final : public SingleRun {
 public:
  std::string_view Usage() const override { return "CHECKPOINT_DIR [flags]"; }

 private:
  std::unique_ptr<Simulation> Open(const CommandLine& line) override {
    path_ = line.operand();
    if (path_.empty()) throw InputError("name the folder of checkpoints first");
    const Checkpoint& checkpoint = storage_.resumed.emplace(
        folder_.emplace(path_, CheckpointFolder::Purpose::kResume, Tell).Latest());
    storage_.output = checkpoint.output;
    storage_.period = checkpoint.period;
    return Reopen(checkpoint.job, /*for_branch=*/false);
  }

  absl::Status RunModel(Simulation& simulation) override {
    const Checkpoint& checkpoint = *storage_.resumed;
    if (!CheckChanges(simulation, checkpoint.job, /*for_branch=*/false).empty()) {
      storage_.ancestry = Simulation(checkpoint.job).AncestryOf(checkpoint, /*for_branch=*/false);
    }
    storage_.see_paths = [this,
                          started_in = checkpoint.folder](const std::vector<std::string>& paths) {
      for (const std::string& path : paths) {
        if (!path.empty()) folder_->KeepIfEdited(PathToContinue(path, started_in));
      }
    };
    std::error_code error;
    for (const char* name : {"stats", "object-stats", "report"}) {
      if (!checkpoint.wanted.contains(name) || simulation.flags().FindBuiltIn(name)->given())
        continue;
      // The checkpoint may have come from another machine.
      std::filesystem::path path = checkpoint.wanted.at(name);
      if (!std::filesystem::exists(path.parent_path(), error)) path = path.filename();
      simulation.flags().Set(name, path.string());
      simulation.other_files().writes.push_back(path);
    }
    if (checkpoint_path_ && std::filesystem::equivalent(*checkpoint_path_, path_, error)) {
      checkpoint_path_.reset();
    }
    return SingleRun::RunModel(simulation);
  }

  std::string path_;
};

RUBATO_COMMAND(ResumeCommand, "resume",
               "Go on from the latest checkpoint in a folder.\n"
               "The checkpoint holds the model's parameters and input files. The protocol and the\n"
               "workers are chosen afresh, as for run. Output files are continued. A later --end\n"
               "lengthens the run, even if it had finished.");
RUBATO_COMMAND(
    RunCommand, "run",
    "Simulate.\n"
    "Standard output carries only the model's committed output, which is the same under\n"
    "every protocol. With neither --sync nor a worker count, the run is sequential.");

}  // namespace

}  // namespace rubato::internal
