#ifndef RUBATO_RUNTIME_RUN_SIMULATION_H_
#define RUBATO_RUNTIME_RUN_SIMULATION_H_

#include <chrono>
#include <map>
#include <memory>
#include <span>
#include <string>

#include "absl/status/statusor.h"
#include "runtime/checkpoint/checkpoint.h"
#include "runtime/checkpoint/lineage.h"
#include "runtime/drivers/observer.h"
#include "runtime/input/arguments.h"
#include "runtime/model/internal/any_model.h"
#include "runtime/records/output_file.h"
#include "runtime/records/run_result.h"
#include "runtime/run/options.h"
#include "runtime/strategy/protocols.h"

namespace rubato::internal {

class RemoteProcesses;
struct Plan;
struct PreparedRun;

// Where one run's output and checkpoints go, and where it starts.
struct Storage {
  std::string output{};  // A file for standard output, in place of the observer.
  CheckpointStore* checkpoints = nullptr;
  std::chrono::nanoseconds period{};
  std::optional<Checkpoint> resumed{};
  // For a trial, which leaves the model's files and the log alone.
  bool discards_files = false;
  // Sees all that goes to each output, by its FileId.
  std::function<void(size_t file, std::string_view text)> tap{};
  // Sees the path of each, before any is opened.
  std::function<void(const std::vector<std::string>& paths)> see_paths{};

  std::optional<Ancestry> ancestry{};  // If its settings are not those of `resumed`.
  // For the names of the model's files and the log; see Labelled. The last is added to any that
  // would else be a file of the run that it branches from.
  std::vector<std::string> labels{};
  std::string label_of_branch = "branch";
  std::map<std::string, std::string> wanted{};  // As in a Checkpoint.
};

// A model with its parameters and the flags of a run. It may be run many times.
class Simulation {
 public:
  // `name` is the one under which other processes find the model.
  explicit Simulation(std::unique_ptr<AnyModel> model, std::string name = "");
  // Builds from the job's files alone. Throws InputError.
  explicit Simulation(const Job& job);
  Simulation(const Simulation&) = delete;
  Simulation& operator=(const Simulation&) = delete;

  const std::string& name() const { return name_; }
  ParameterSet& parameters() { return parameters_; }
  // The runtime's, and those of every protocol. A command may add its own.
  ParameterSet& flags() { return flags_; }
  Options& options() { return options_; }
  // The text of each file that Build has read, by its path.
  const std::map<std::string, std::string>& inputs() const { return inputs_.texts; }
  // Those that the caller reads or writes, and that a run must not confuse with its own.
  FileUse& other_files() { return other_files_; }
  // The parameters and the flags of a run that were given, as they would be typed.
  std::vector<std::string> Given() const;
  // Offers the text of files, which Build then need not read. If they are `complete`, it may read
  // no other.
  void Offer(std::map<std::string, std::string> inputs, bool complete) {
    inputs_ = {std::move(inputs), complete};
  }

  // Call it while it has the settings of `checkpoint`. It checks that the model is the same.
  Ancestry AncestryOf(const Checkpoint& checkpoint, bool for_branch);
  // Makes any other seed hold for events alone, and not for Build.
  void Branch() { seed_of_build_ = seed_of_build_.value_or(options_.seed); }

  void Apply(Arguments arguments) { ApplyArguments(arguments, parameters_, flags_); }
  // Its runs then use these in place of forks.
  void RunOn(RemoteProcesses* remote) {
    remote_ = remote;
    options_.has_hosts = true;
  }
  // For a caller that runs every protocol in turn. One that refuses the value of a flag then counts
  // as unable to run the model, and not as bad input.
  void TryEveryProtocol() { tries_every_protocol_ = true; }

  // The statuses are those of rubato/run.h.
  absl::StatusOr<RunResult> Run(Observer& observer, Storage storage = {});

  // For another process, which is to show that it builds the same.
  Job Describe(const Blueprint& blueprint) const;

  // The steps of Run that every process takes. They throw. `before` is called just before the
  // model's Build.
  std::unique_ptr<Blueprint> Build(void (*before)() = nullptr);
  std::unique_ptr<PreparedRun> Prepare(std::unique_ptr<Blueprint> blueprint, const Layout& layout,
                                       size_t process, const Setup& setup, const Cut* start) const;

 private:
  class Attempts;

  const Protocol& ChosenProtocol() const;
  std::string Renamed(const std::string& path) const {
    return renamed_.contains(path) ? renamed_.at(path) : path;
  }
  absl::Status CheckProtocol(const Plan& plan) const;

  std::string name_;
  std::unique_ptr<AnyModel> model_;
  Protocols protocols_;
  Options options_;
  ParameterSet parameters_;
  ParameterSet flags_{"--"};
  size_t own_flags_ = 0;  // Those that a command adds come after them.
  bool tries_every_protocol_ = false;
  // These four are as in a Job.
  bool has_exact_end_ = true;
  bool may_go_on_ = false;
  std::optional<uint64_t> seed_of_build_;
  std::map<std::string, std::string> renamed_;
  InputFiles inputs_;
  FileUse other_files_;
  RemoteProcesses* remote_ = nullptr;
};

// Whether --`flag` reaches `protocol` and leaves the runtime alone, so that any value that the
// protocol takes must give the same result.
bool OnlyTunes(const std::string& protocol, const std::string& flag);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_RUN_SIMULATION_H_
