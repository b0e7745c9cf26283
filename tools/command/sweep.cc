#include <algorithm>
#include <memory>
#include <optional>

#include "absl/strings/str_join.h"
#include "runtime/hosts/coordinator.h"
#include "runtime/run/descent.h"
#include "tools/command/command.h"
#include "tools/command/command_line.h"
#include "tools/command/experiment_flags.h"
#include "tools/command/model_command.h"
#include "tools/command/presentation.h"
#include "tools/command/report_flag.h"
#include "tools/command/run_flags.h"
#include "tools/command/table.h"
#include "tools/command/terminal.h"

namespace rubato::internal {
namespace {

// One run of the sweep, with the flags of any hosts.
struct Point {
  Point(const Brief& brief, const std::vector<std::string>& settings)
      : simulation(brief.ancestry
                       ? Reopen(brief.start.job, /*for_branch=*/true)
                       : std::make_unique<Simulation>(ModelRegistry::Make(brief.start.job.model),
                                                      brief.start.job.model)) {
    hosts.Declare(simulation->flags());
    simulation->Apply(settings);
    if (brief.ancestry) CheckChanges(*simulation, brief.start.job, /*for_branch=*/true);
    simulation->parameters().CheckComplete();
  }

  std::unique_ptr<Simulation> simulation;
  HostFlags hosts;
};

// Whether it seems meant to compare the times of its runs, which must then not share the machine.
bool IsTimed(const Design& design) {
  const Grid& grid = design.grid;
  if (grid.Has("--virtual")) return false;
  const Row names = grid.names();
  for (size_t i = 0; i < names.size(); ++i) {
    if (grid.Varies(i) && names[i].starts_with("--") && !Options::DecidesResult(names[i].substr(2)))
      return true;
  }

  return design.repeat > 1 ||
         (!design.replications &&
          (grid.Has("--sync") || grid.Has("--processes") || grid.Has("--threads")));
}

class SweepCommand final : public Command {
 public:
  std::string_view Usage() const override {
    return "MODEL [name=a,b,... ...] [--flag=a,b,... ...]";
  }
  bool Simulates() const override { return true; }
  bool TakesLists() const override { return true; }

  void Declare(Parameters& flags) override {
    flags.Add("repeat", &repeat_, "runs of each point, to time it")
        .AtLeast(1)
        .AtMost(Grid::kMostPoints);
    flags.Add("output", &path_, "the CSV file, whose runs are not repeated; else standard output");
    flags.Add("intervals", &intervals_path_,
              "write each setting's means and differences, with their intervals, to this CSV file");
    many_.Declare(flags);
    report_.Declare(flags);
  }
  std::vector<std::string_view> FirstFlags() const override {
    return {"output", "repeat", "report"};
  }

  absl::Status Run(Arguments arguments) override {
    LeaveToFirstRank(arguments);
    const CommandLine line(arguments);
    many_.from = line.FolderToBranchFrom();
    const Brief brief = many_.MakeBrief(many_.from ? line.operand() : line.Model());
    Grid grid = ReadGrid(line, brief.start.job.model);
    const Design design = many_.MakeDesign(brief, std::move(grid), repeat_);
    // A mistyped value should not wait for its turn.
    for (size_t i = 0; i < design.grid.size(); ++i) const Point point(brief, design.SettingsOf(i));
    CheckOwnFiles(design,
                  {{line.config_path()}, {path_, intervals_path_.value_or(""), report_.path()}});
    std::optional<OutputFile> intervals;
    if (intervals_path_) intervals.emplace(*intervals_path_);
    report_.Open();
    SweepTable table(path_, design.Columns());

    std::vector<size_t> counted;
    absl::Status verdict = Sweep(brief, design, table, counted);
    if (path_.empty()) PrintOut(table.Csv());
    const Findings findings(design, table, counted);
    Report report{Text("rubato sweep ", absl::StrJoin(arguments, " ")), {}, table.rows(), {}, {}};
    if (!findings.results().empty()) report.results = IntervalTable(findings);
    if (findings.has_seeds()) {
      report.remarks = {
          "Each \u00b1 and each whisker gives a 95% confidence interval. Differences are paired by "
          "seed."};
      if (!findings.results().empty())
        PrintIntervals(report.results, findings.cases().size() > 1 ? 2 : 1);
    }
    if (intervals) intervals->Finish(IntervalCsv(findings));
    report.charts = ChartsOf(findings);
    report.table_title = "The runs";
    report_.Write(report);
    return verdict;
  }

 private:
  static void PrintIntervals(std::vector<Row> rows, size_t first_number) {
    constexpr size_t kMostRows = 200;
    const bool is_cut = rows.size() > kMostRows;
    if (is_cut) rows.resize(kMostRows);
    PrintError(Table(rows, first_number) +
               (is_cut ? "and more, which --intervals=FILE would hold\n" : ""));
  }

  absl::Status Sweep(const Brief& brief, const Design& design, SweepTable& table,
                     std::vector<size_t>& counted) const {
    TerminalObserver observer("sweep", PrintOut);
    std::optional<Coordinator> hosts;
    std::unique_ptr<Runner> runner;
    if (many_.jobs.value_or(IsTimed(design) ? 1 : 2) == 1) {
      runner = InTurn([&](uint64_t run, const Errand& errand) {
        Point point(brief, errand.settings);
        std::optional<Coordinator> own;
        if (point.hosts.ExpectOthers())
          point.simulation->RunOn(
              &own.emplace(point.hosts, point.simulation->options(), std::nullopt));
        TerminalObserver watcher(Text("run ", run + 1, " of ", design.runs()), {});
        return Perform(*point.simulation, brief, errand, /*away=*/false, watcher);
      });
    } else {
      const Point first(brief, design.SettingsOf(0));
      Options slots;
      slots.threads = first.simulation->options().threads;
      if (first.hosts.ExpectOthers()) hosts.emplace(first.hosts, slots, std::nullopt);
      runner = many_.MakeRunner(brief, design, hosts ? &*hosts : nullptr, observer);
    }
    Experiment experiment(design, brief, table, {}, observer);
    absl::Status verdict = Conduct(experiment, *runner, design, observer);
    counted = experiment.counted();
    return verdict;
  }

  // Takes its own flags, and makes an axis of each other argument.
  Grid ReadGrid(const CommandLine& line, const std::string& model) {
    ParameterSet own("--");
    Declare(own);
    Simulation simulation(ModelRegistry::Make(model));
    RunFlags run_flags;
    run_flags.Declare(*this, simulation.flags());
    Grid grid;
    line.ForEach(*this, simulation.parameters(), simulation.flags(), [&](const Setting& setting) {
      if (setting.is_flag && own.Find(setting.name) != nullptr &&
          !simulation.flags().IsOnlyForProtocols(setting.name))
        return own.Set(setting.name, setting.value);
      grid.Add(Text(setting.is_flag ? "--" : "", setting.name), setting.value);
    });
    return grid;
  }

  uint32_t repeat_ = 1;
  std::string path_;
  std::optional<std::string> intervals_path_;
  ExperimentFlags many_;
  ReportFlag report_;
};

RUBATO_COMMAND(
    SweepCommand, "sweep",
    "Run every combination of some parameters and flags, into one CSV.\n"
    "Any value may be a list, as in objects=64,1024 --sync=hybrid,barrier --seed=1..5. Write \\,\n"
    "for a comma within a value. The same command continues a sweep that was interrupted.\n"
    "With --replications, it compares the values of the last list, on the same seeds.");

}  // namespace

}  // namespace rubato::internal
