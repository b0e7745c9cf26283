#include "tools/command/experiment_flags.h"

#include <algorithm>
#include <filesystem>
#include <functional>
#include <set>
#include <utility>

#include "runtime/checkpoint/checkpoint_folder.h"
#include "runtime/run/descent.h"
#include "runtime/system/machine.h"

namespace rubato::internal {
namespace {

constexpr uint32_t kLeastForPrecision = 10;
constexpr uint32_t kUsualMost = 1000;

// Passes on those settings that a run has without its hosts. With hosts, --threads says how many
// slots each has.
class Narrowed final : public Runner {
 public:
  Narrowed(std::unique_ptr<Runner> runner, std::function<void(std::vector<std::string>&)> narrow)
      : runner_(std::move(runner)), narrow_(std::move(narrow)) {}

  size_t width() override { return runner_->width(); }
  bool HasRoom() override { return runner_->HasRoom(); }
  void Start(uint64_t id, Errand errand) override {
    narrow_(errand.settings);
    runner_->Start(id, std::move(errand));
  }
  Done Await() override { return runner_->Await(); }

 private:
  std::unique_ptr<Runner> runner_;
  std::function<void(std::vector<std::string>&)> narrow_;
};

size_t CoresOf(const Brief& brief, const std::vector<std::string>& settings) {
  const std::unique_ptr<Simulation> simulation = SimulationFor(brief, settings);
  const Options& options = simulation->options();
  if (options.virtual_workers || options.ProtocolName() == "sequential") return 1;
  return options.processes ? *options.processes * options.threads.value_or(1)
                           : options.threads.value_or(UsableCores());
}

}  // namespace

void ExperimentFlags::Declare(Parameters& flags) {
  flags
      .Add("replications", &replications,
           "so many runs, with seeds from --seed on, for a 95% interval of each result")
      .AtLeast(1)
      .AtMost(Grid::kMostPoints);
  flags.Add(
      "precision", &precision,
      "go on replicating until the intervals are within this of their means, as in 2% or wait:0.1");
  flags.Add("max-replications", &most_replications, "at which --precision gives up; else 1000")
      .AtLeast(2)
      .AtMost(Grid::kMostPoints);
  flags.Add("jobs", &jobs, "runs at once; else one for each core or slot, unless they are timed")
      .AtLeast(1)
      .AtMost(kMaxRealWorkers);
  flags.Add("from", &from,
            "branch from the latest checkpoint in this folder, and leave it as it is");
}

Brief ExperimentFlags::MakeBrief(const std::string& model) const {
  Brief brief;
  brief.start.job.model = model;
  if (!from) return brief;
  brief.start = CheckpointFolder(*from, CheckpointFolder::Purpose::kBranch, Tell).Latest();
  if (!model.empty() && model != brief.start.job.model) {
    throw InputError(*from, " holds a run of ", brief.start.job.model, ", and not of ", model);
  }
  brief.ancestry = Simulation(brief.start.job).AncestryOf(brief.start, /*for_branch=*/true);
  return brief;
}

Design ExperimentFlags::MakeDesign(const Brief& brief, Grid grid, uint32_t repeat) const {
  Design design{brief.start.job.model, std::move(grid), from.value_or(""), repeat};
  if (Replicates()) {
    const std::vector<std::string> seeds = design.grid.Take("--seed");
    if (seeds.size() > 1)
      throw InputError("replications take their seeds from --seed onwards, so give only one");
    const std::unique_ptr<Simulation> seeded =
        brief.ancestry ? Reopen(brief.start.job, true)
                       : std::make_unique<Simulation>(ModelRegistry::Make(design.model));
    if (!seeds.empty()) seeded->flags().Set("seed", seeds.front());
    design.first_seed = seeded->options().seed;
    design.replications = replications;
    ParameterSet of_hosts("--");
    HostFlags hosts;
    hosts.Declare(of_hosts);
    const Row names = design.grid.names();
    for (size_t i = 0; i < names.size(); ++i) {
      if (names[i].starts_with("--") && !design.grid.Varies(i) &&
          of_hosts.Find(names[i].substr(2)) != nullptr)
        design.unlisted.insert(names[i]);
    }
  }
  if (most_replications && (!precision || most_replications < replications))
    throw InputError("--max-replications needs --precision, and may not be below --replications");
  if (precision) {
    const uint32_t most = most_replications.value_or(kUsualMost);
    if (repeat > 1) throw InputError("--precision is for results and --repeat for times; give one");
    design.precisions = Precision::Parse(*precision);
    design.least_replications =
        std::max<uint32_t>(2, replications.value_or(std::min(kLeastForPrecision, most)));
    design.replications = std::max<size_t>(
        design.least_replications, std::min<size_t>(most, Grid::kMostPoints / design.grid.size()));
  }
  Grid::CheckRuns(design.runs());
  return design;
}

std::unique_ptr<Runner> ExperimentFlags::MakeRunner(const Brief& brief, const Design& design,
                                                    Coordinator* hosts, Observer& observer) const {
  const auto plain = std::make_shared<Simulation>(ModelRegistry::Make(design.model));
  const auto narrow = [plain, has_hosts = hosts != nullptr,
                       has_sync = design.grid.Has("--sync") && !design.grid.Has("--virtual")](
                          std::vector<std::string>& settings) {
    std::erase_if(settings, [&](const std::string& word) {
      if (!word.starts_with("--")) return false;
      const std::string name = word.substr(2, word.find('=') - 2);
      return plain->flags().Find(name) == nullptr || (has_hosts && name == "threads");
    });
    if (has_hosts && has_sync) settings.emplace_back("--threads=1");
  };
  const auto settings_of = [&](size_t run) {
    std::vector<std::string> settings = design.SettingsOf(run);
    narrow(settings);
    return settings;
  };
  if (hosts == nullptr) {
    size_t cores = 1;
    for (size_t point = 0; !jobs && point < design.grid.size(); ++point)
      cores = std::max(cores, CoresOf(brief, settings_of(point)));
    return std::make_unique<Narrowed>(
        SideBySide(brief, jobs.value_or(std::max<size_t>(1, UsableCores() / cores)), observer),
        narrow);
  }
  const Row names = design.grid.names();
  if (const size_t i = std::ranges::find(names, "--threads") - names.begin();
      i < names.size() && design.grid.Varies(i))
    throw InputError(
        "runs that go side by side on hosts have one slot each, so to sweep --threads, give "
        "--jobs=1");
  // A point that cannot be built gets its row as any other does.
  std::optional<Job> audition;
  for (size_t point = 0; !audition; ++point) {
    try {
      const std::unique_ptr<Simulation> simulation = SimulationFor(brief, settings_of(point));
      audition = simulation->Describe(*simulation->Build());
    } catch (const InputError&) {
      if (point + 1 == design.grid.size()) throw;
    }
  }
  return std::make_unique<Narrowed>(
      OverHosts(brief, jobs.value_or(kMaxRealWorkers), *hosts, *audition, observer), narrow);
}

void CheckOwnFiles(const Design& design, FileUse files) {
  files.CheckDistinct();
  const Row names = design.grid.names();
  std::set<std::string> values;
  for (size_t point = 0; point < design.grid.size(); ++point) {
    const Row row = design.grid.Point(point);
    for (size_t i = 0; i < row.size(); ++i) {
      if (!names[i].starts_with("--") || names[i] == "--log" || names[i] == "--hosts" ||
          names[i] == "--placement")
        values.insert(row[i]);
    }
  }
  // Any value may be a path that the model reads or writes.
  for (const std::string& value : values) {
    std::error_code error;
    if (!ParseAll<double>(value) &&
        (value.find('.') != std::string::npos || std::filesystem::exists(value, error)))
      files.reads.push_back(value);
  }
  files.CheckDistinct();
}

absl::Status Conduct(Experiment& experiment, Runner& runner, const Design& design,
                     TerminalObserver& observer) {
  return experiment.Run(runner, [&](size_t runs) {
    return observer.Show(
        Text(runs, design.precisions.empty() ? Text(" of ", design.runs()) : "", " runs"));
  });
}

}  // namespace rubato::internal
