// One run of a Simulation: a first attempt, another from a cut each time that hosts join or leave,
// and another from the last checkpoint each time that a process is lost.

#include <filesystem>
#include <optional>
#include <set>
#include <utility>

#include "runtime/drivers/remote_processes.h"
#include "runtime/placement/placement.h"
#include "runtime/records/log_reader.h"
#include "runtime/run/prepared_run.h"
#include "runtime/run/run_files.h"
#include "runtime/run/setup.h"
#include "runtime/run/simulation.h"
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
    const Checkpoint* resumed = storage_.resumed ? &*storage_.resumed : nullptr;
    simulation.may_go_on_ = storage_.checkpoints != nullptr &&
                            (resumed == nullptr || !resumed->cut || resumed->job.may_go_on);
    // Such a run is a warm-up for others to go on from.
    if (simulation.may_go_on_ && blueprint_->warm_up == blueprint_->cutoff())
      told_.insert(Topic::kWarmUp);
    for (const auto& [topic, text] : blueprint_->notes.untold) Tell(topic, text);
    for (const std::string& remark : blueprint_->remarks) observer.Notice(remark);
    if (storage_.checkpoints != nullptr) outputs_.Track();
    if (simulation.options_.check_log) OpenLogToCheck(*simulation.options_.check_log);
    if (storage_.checkpoints == nullptr && !storage_.resumed && simulation.remote_ == nullptr)
      return;
    from_.job = simulation.Describe(*blueprint_);
    from_.folder = std::filesystem::current_path();
    from_.output = storage_.output;
    from_.period = storage_.period;
    from_.wanted = storage_.wanted;
    from_.marks = outputs_.SyncAndMark();
    if (!storage_.resumed) return;
    if (!storage_.ancestry && storage_.resumed->job.fingerprint != from_.job.fingerprint) {
      throw InputError("the checkpoint is of another version of the model ", simulation.name_);
    }
    from_.folder = storage_.resumed->folder;
    // A file that starts in the middle cannot be checked against the marks.
    if (storage_.resumed->output.empty() && from_.marks.front().size != 0) from_.output.clear();
    from_.cut = std::move(storage_.resumed->cut);
  }

  absl::StatusOr<RunResult> Run() {
    for (bool is_first = true;; is_first = false) {
      try {
        return Attempt(is_first);
      } catch (const HostsChange&) {
        // The next attempt goes on from the cut.
      } catch (const ProcessLost& lost) {
        if (!SurvivesLoss()) throw;
        GoBack(lost.what());
      }
      blueprint_ = simulation_.Build();
    }
  }

 private:
  void Tell(Topic topic, std::string_view text) {
    if (told_.insert(topic).second) observer_.Notice(text);
  }

  // The cut at which hosts last changed serves as a checkpoint too, so a newcomer that proves
  // unreachable ends no run. A log that is being checked cannot go back.
  bool SurvivesLoss() const {
    return storage_.checkpoints != nullptr || (host_changes_ > 0 && !checker_);
  }

  void GoBack(const char* loss) {
    ++recoveries_;
    stretch_.reset();
    observer_.Notice(Text(
        loss, "; the others go on from ",
        storage_.checkpoints != nullptr ? "the last checkpoint" : "where the hosts last changed"));
    if (storage_.checkpoints != nullptr) {
      Checkpoint latest = storage_.checkpoints->Latest();
      from_.cut = std::move(latest.cut);
      from_.marks = std::move(latest.marks);
    }
    outputs_.Rewind(from_.marks);
    if (layout_.driver != Layout::Driver::kHosts) layout_.DropLastProcess();
  }

  // The protocol objects to the placement on the new hosts, which must not end a run that was well.
  [[noreturn]] void Evade(const std::string& objection) {
    if (!simulation_.remote_->RefuseNewcomers(objection)) {
      must_crowd_ = true;
      observer_.Notice(
          Text("on the hosts that are left, ", objection, "; all objects go to one worker"));
    }
    throw HostsChange();
  }

  std::vector<std::string> OutputPaths() {
    if (storage_.ancestry) CheckDescent(*storage_.ancestry, *storage_.resumed, *blueprint_);
    FileUse files = simulation_.other_files_;
    for (const auto& [path, text] : simulation_.inputs()) files.reads.push_back(path);
    return PrepareFiles(*blueprint_, simulation_.options_, std::move(files), storage_,
                        simulation_.renamed_);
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
    for (const auto& [file, heading] : prepared.blueprint->headings) {
      if (!from_.cut) sinks[file](heading);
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
      const Layout gathered =
          simulation_.remote_->Gather(from_.job, CanReplan(*blueprint_), observer_);
      if (parallel_) layout_ = gathered;
      if (!parallel_) simulation_.remote_->Release();
      if (std::exchange(must_crowd_, false)) {
        std::ranges::fill(layout_.weights, 0);
        layout_.weights.front() = 1;
      }
    }
    Tuning tuning = simulation_.options_.MakeTuning(layout_);
    Setup setup = ChooseSetup(simulation_, *blueprint_, layout_, {!is_first, was_spread_}, tuning);
    setup.takes_cuts = setup.replans || HasCheckpointer();
    const std::unique_ptr<PreparedRun> prepared = simulation_.Prepare(
        std::move(blueprint_), layout_, 0, setup, from_.cut ? &*from_.cut : nullptr);
    if (absl::Status status = simulation_.CheckProtocol(prepared->first_plan()); !status.ok()) {
      if (host_changes_ > 0 &&
          std::ranges::count(layout_.weights, 0) + 1 < std::ssize(layout_.weights))
        Evade(Text(status.message()));
      return status;
    }

    std::optional<Checkpointer> checkpointer;
    // There is always one to go back to.
    if (storage_.checkpoints != nullptr && is_first) storage_.checkpoints->Save(from_);
    if (HasCheckpointer()) {
      checkpointer.emplace(
          Checkpoint{from_.job, from_.folder, from_.output, from_.period, {}, {}, from_.wanted},
          storage_.checkpoints, outputs_, [this](std::string_view text) { observer_.Notice(text); },
          !layout_.chaos);
    }
    Collector collector(ProcessOfEachWorker(), Sinks(*prepared), prepared->first_plan().start,
                        [this](Topic topic, std::string_view text) { Tell(topic, text); });
    if (storage_.checkpoints != nullptr) {
      collector.AwaitCutAtEnd([&](Cut cut) {
        cut.time = {prepared->blueprint->cutoff(), 0};
        checkpointer->Take(std::move(cut));
      });
    }
    const std::optional<Prediction> prediction =
        Drive({prepared->plans, layout_, collector, observer_,
               checkpointer ? &*checkpointer : nullptr, tuning, SurvivesLoss()});
    outputs_.Close();

    const Blueprint& blueprint = *prepared->blueprint;
    absl::StatusOr<RunResult> result = collector.Result(blueprint);
    if (!result.ok()) return result;
    if (result->stop_reason != StopReason::kEndTime && collector.last_event() < blueprint.warm_up) {
      Tell(Topic::kWarmUp,
           "the run ended during its warm-up, so no event counts in its results; lower --warm-up");
    }
    result->counts["recoveries"] = recoveries_;
    if (host_changes_ > 0) result->counts["host_changes"] = host_changes_;
    if (stretch_) {
      result->wall_seconds =
          std::chrono::duration<double>(std::chrono::steady_clock::now() - stretch_->begun).count();
      result->counts["resumed_events"] = stretch_->resumed_events;
    }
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
    if (result->trace) result->trace->names = blueprint.names.ById();
    if (checker_) {
      checker_->End();
      result->counts["checked_events"] = checker_->checked();
    }
    return result;
  }

  bool HasCheckpointer() const {
    return storage_.checkpoints != nullptr || layout_.driver == Layout::Driver::kHosts;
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
    if (layout_.driver == Layout::Driver::kHosts) {
      DriveHosts(launch);
    } else if (layout_.processes() == 1) {
      RunOnThreads(launch);
    } else {
      RunOnProcesses(launch);
    }
    return std::nullopt;
  }

  void DriveHosts(const Launch& launch) {
    const auto begun = std::chrono::steady_clock::now();
    try {
      simulation_.remote_->Run(launch, from_);
    } catch (const HostsChange&) {
      ++host_changes_;
      if (!stretch_)
        stretch_ = {begun,
                    from_.cut ? Totals::OfCut(from_.cut->totals).counts["resumed_events"] : 0};
      Checkpoint handed = launch.checkpointer->TakeHandedOver();
      from_.cut = std::move(handed.cut);
      from_.marks = std::move(handed.marks);
      const std::vector<PlanRecord>& plans = launch.collector.plans();
      if (!plans.empty()) {
        const std::vector<double> shares = launch.tuning.hosts.Totals(plans.back().shares);
        was_spread_ = std::ranges::count_if(shares, [](double share) { return share > 0; }) > 1;
      }
      throw;
    }
  }

  // Attempts that each went on just where the last had stopped, and so count as one.
  struct Stretch {
    std::chrono::steady_clock::time_point begun;
    int64_t resumed_events;
  };

  Simulation& simulation_;
  Observer& observer_;
  Storage storage_;
  const bool parallel_;
  Layout layout_;
  std::unique_ptr<Blueprint> blueprint_;
  Outputs outputs_;
  Checkpoint from_;  // Where the next attempt starts.
  std::optional<LogChecker> checker_;

  bool must_crowd_ = false;  // In the next attempt, one worker gets all objects.
  std::set<Topic> told_;
  int64_t recoveries_ = 0;
  int64_t host_changes_ = 0;
  std::optional<Stretch> stretch_;
  bool was_spread_ = false;  // Over several hosts, when they last changed.
};

absl::StatusOr<RunResult> Simulation::Run(Observer& observer, Storage storage) {
  try {
    return Attempts(*this, observer, std::move(storage)).Run();
  } catch (...) {
    return StatusOfException();
  }
}

}  // namespace rubato::internal
