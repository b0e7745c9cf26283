// One run of a Simulation: a first attempt, and another from the last checkpoint each time that a
// process is lost.

#include <filesystem>
#include <optional>
#include <utility>

#include "runtime/drivers/remote_processes.h"
#include "runtime/placement/placement.h"
#include "runtime/records/log_reader.h"
#include "runtime/run/prepared_run.h"
#include "runtime/run/simulation.h"
#include "runtime/system/machine.h"
#include "runtime/tuning/first_plan.h"

namespace rubato::internal {

class Simulation::Attempts {
 public:
  Attempts(Simulation& simulation, Observer& observer, Storage storage)
      : simulation_(simulation),
        observer_(observer),
        storage_(std::move(storage)),
        parallel_(simulation.ChosenProtocol().IsParallel()),
        layout_(simulation.options_.MakeLayout(parallel_)),
        blueprint_(simulation.Build()),
        outputs_(
            OutputPaths(), [&observer](std::string_view text) { observer.Output(text); },
            storage_.resumed ? &*storage_.resumed : nullptr) {
    if (storage_.checkpoints != nullptr) outputs_.Track();
    if (simulation.options_.check_log) OpenLogToCheck(*simulation.options_.check_log);
    if (storage_.checkpoints == nullptr && !storage_.resumed && simulation.remote_ == nullptr)
      return;
    from_.job = simulation.Describe(*blueprint_);
    from_.folder = std::filesystem::current_path();
    from_.output = storage_.output;
    from_.period = storage_.period;
    from_.marks = outputs_.SyncAndMark();
    if (!storage_.resumed) return;
    if (storage_.resumed->job.fingerprint != from_.job.fingerprint) {
      throw InputError("the checkpoint is of another version of the model ", simulation.name_);
    }
    from_.folder = storage_.resumed->folder;
    // A file that starts in the middle cannot be checked against the marks.
    if (storage_.resumed->output.empty() && from_.marks.front().size != 0) from_.output.clear();
    from_.cut = std::move(storage_.resumed->cut);
  }

  absl::StatusOr<RunResult> Run() {
    for (int64_t recoveries = 0;; ++recoveries) {
      try {
        absl::StatusOr<RunResult> result = Attempt(recoveries == 0);
        if (result.ok()) result->counts["recoveries"] = recoveries;
        return result;
      } catch (const ProcessLost& lost) {
        if (storage_.checkpoints == nullptr) throw;
        observer_.Notice(Text(lost.what(), "; the others go on from the last checkpoint"));
      }
      Checkpoint latest = storage_.checkpoints->Latest();
      from_.cut = std::move(latest.cut);
      outputs_.Rewind(latest.marks);
      blueprint_ = simulation_.Build();
      layout_.weights.resize(layout_.workers() - layout_.threads.back());
      layout_.threads.pop_back();
    }
  }

 private:
  // By FileId. Throws InputError if one would destroy another file of the run.
  std::vector<std::string> OutputPaths() const {
    std::vector<std::string> paths = blueprint_->files;
    paths.insert(paths.begin(), storage_.output);
    if (simulation_.options_.log) paths.push_back(*simulation_.options_.log);

    FileUse files = simulation_.other_files_;
    files.writes.insert(files.writes.end(), paths.begin(), paths.end());
    for (const auto& [path, text] : simulation_.inputs()) files.reads.push_back(path);
    files.reads.push_back(simulation_.options_.check_log.value_or(""));
    const std::optional<std::string>& placement = simulation_.options_.placement;
    if (placement && !IsMethod(*placement)) files.reads.push_back(*placement);
    files.CheckDistinct();
    if (storage_.discards_files) std::fill(paths.begin() + 1, paths.end(), "/dev/null");
    return paths;
  }

  // The run must select what the log did, on every host.
  void OpenLogToCheck(const std::string& path) {
    if (storage_.checkpoints != nullptr) throw InputError("--check-log takes no checkpoints");
    const LogSelection& selection = checker_.emplace(path).selection();
    simulation_.flags_.Set("log-objects", selection.objects);
    simulation_.flags_.Set("log-from", Text(selection.from));
    if (selection.to) simulation_.flags_.Set("log-to", Text(*selection.to));
  }

  std::vector<Sink> Sinks(const PreparedRun& prepared) {
    std::vector<Sink> sinks = outputs_.Sinks();
    for (size_t file = 0; storage_.tap && file < sinks.size(); ++file) {
      sinks[file] = [this, file, write = sinks[file]](std::string_view text) {
        storage_.tap(file, text);
        write(text);
      };
    }
    if (checker_) {
      sinks.emplace_back([this](std::string_view records) { checker_->Check(records); });
    } else if (prepared.log && !from_.cut) {
      sinks.back()(prepared.log->Heading(simulation_.name_));
    }
    return sinks;
  }

  absl::StatusOr<RunResult> Attempt(bool is_first) {
    if (simulation_.remote_ != nullptr) {
      const Layout gathered = simulation_.remote_->Gather(from_.job, observer_);
      if (parallel_) layout_ = gathered;
    }
    Tuning tuning = simulation_.options_.MakeTuning(layout_);
    const Setup setup = Arrange(tuning);
    const std::unique_ptr<PreparedRun> prepared = simulation_.Prepare(
        std::move(blueprint_), layout_, 0, setup, from_.cut ? &*from_.cut : nullptr);
    if (absl::Status status = simulation_.CheckProtocol(prepared->first_plan()); !status.ok())
      return status;

    std::optional<Checkpointer> checkpointer;
    if (storage_.checkpoints != nullptr) {
      // There is always one to go back to.
      if (is_first) storage_.checkpoints->Save(from_);
      checkpointer.emplace(
          Checkpoint{from_.job, from_.folder, from_.output, from_.period, {}, {}},
          *storage_.checkpoints, outputs_,
          [this](std::string_view text) { observer_.Notice(text); }, !layout_.chaos);
    }
    Collector collector(ProcessOfEachWorker(), Sinks(*prepared), prepared->first_plan().start,
                        [this](std::string_view text) { observer_.Notice(text); });
    const std::optional<Prediction> prediction =
        Drive({prepared->plans, layout_, collector, observer_,
               checkpointer ? &*checkpointer : nullptr, tuning});
    outputs_.Close();

    absl::StatusOr<RunResult> result = collector.Result();
    if (!result.ok()) return result;
    result->sync = simulation_.options_.ProtocolName();
    if (result->plans.size() == 1 && result->plans[0].reason == tuning.first.reason) {
      result->plans[0].reason += ", and no other plan promised to pay";
    }
    if (result->plans.empty() && !tuning.first.reason.empty())
      result->plans.push_back(tuning.first);
    if (!result->plans.empty()) result->counts.emplace("replans", result->plans.size() - 1);
    if (prediction) {
      result->predicted_speedup = prediction->sequential_seconds / prediction->seconds;
      result->simulated_seconds = prediction->seconds;
    }
    if (result->trace) result->trace->names = prepared->blueprint->names.ById();
    if (checker_) {
      checker_->End();
      result->counts["checked_events"] = checker_->checked();
    }
    return result;
  }

  // Empty if there is none.
  std::string ObstacleToReplanning() const {
    const Options& options = simulation_.options_;
    if (blueprint_->object_count() == 0) return "the model has no objects";
    if (!CanReplan(*blueprint_)) return "the model has objects that cannot move";
    // The cap may be meant for an even share of the model, at a peak that is yet to come.
    if (options.memory && layout_.processes() > 1 && !options.replan)
      return "--memory caps each process, so each keeps its share unless --replan is given";
    return "";
  }

  Setup Arrange(Tuning& tuning) {
    const Options& options = simulation_.options_;
    const bool wants_replans = options.Replans() && layout_.workers() > 1;
    Setup setup;
    const std::string obstacle = wants_replans ? ObstacleToReplanning() : "--replan is off";
    setup.replans = obstacle.empty();
    if (setup.replans) tuning.stored_bytes = StoredBytes(*blueprint_);
    setup.takes_cuts = setup.replans || storage_.checkpoints != nullptr;
    if (options.PlacesItself() && !options.balance && layout_.workers() > 1) {
      const bool is_here = setup.replans && layout_.driver == Layout::Driver::kThisMachine;

      setup.arrangement = FirstArrangement(
          *blueprint_, is_here && !tuning.chaos ? UsableCores() : layout_.workers(),
          setup.replans && !options.memory, tuning);

    } else {
      for (size_t i = 0; i < layout_.workers(); ++i)
        setup.arrangement.workers.push_back(WorkerAt(i));
      setup.arrangement.owners = PlaceAsAsked();
      if (!wants_replans) return setup;
      setup.arrangement.created_owners = InTurn(setup.arrangement.workers);
      tuning.first = RecordOf(setup.arrangement, *blueprint_, layout_.workers());
      tuning.first.placement = options.placement ? "as --placement says" : "in blocks";
      tuning.first.reason = "it starts on all workers";
    }
    if (!setup.replans) tuning.first.reason = obstacle;
    return setup;
  }

  std::vector<WorkerId> PlaceAsAsked() {
    const auto profile = [this] { return ProfileTraffic(*simulation_.Build()); };
    std::string placement = simulation_.options_.placement.value_or("block");
    // A file names workers that may be gone.
    if (std::exchange(placed_, true) && !IsMethod(placement)) placement = "block";
    // A profile would run the handlers of such a type twice.
    if (std::ranges::any_of(blueprint_->schema.objects, &ObjectType::never_speculates) &&
        (placement == "profile" || placement == "graph")) {
      placement = blueprint_->links.all().empty() ? "block" : "graph";
    }
    return Place(placement, *blueprint_, layout_.weights, profile);
  }

  std::vector<size_t> ProcessOfEachWorker() const {
    std::vector<size_t> processes;
    for (size_t i = 0; i < layout_.processes(); ++i) {
      processes.insert(processes.end(), layout_.threads[i], layout_.is_virtual() ? 0 : i);
    }
    return processes;
  }

  std::optional<Prediction> Drive(const Launch& launch) {
    if (layout_.is_virtual()) return RunOnVirtualCluster(launch);
    if (layout_.processes() == 1) {
      RunOnThreads(launch);
    } else if (layout_.driver == Layout::Driver::kHosts) {
      simulation_.remote_->Run(launch, from_);
    } else {
      RunOnProcesses(launch);
    }
    return std::nullopt;
  }

  Simulation& simulation_;
  Observer& observer_;
  Storage storage_;
  const bool parallel_;
  Layout layout_;
  std::unique_ptr<Blueprint> blueprint_;
  Outputs outputs_;
  Checkpoint from_;  // Where the next attempt starts.
  std::optional<LogChecker> checker_;
  bool placed_ = false;
};

absl::StatusOr<RunResult> Simulation::Run(Observer& observer, Storage storage) {
  try {
    return Attempts(*this, observer, std::move(storage)).Run();
  } catch (...) {
    return StatusOfException();
  }
}

}  // namespace rubato::internal
