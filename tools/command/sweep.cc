#include <algorithm>
#include <map>
#include <numeric>

#include "absl/strings/numbers.h"
#include "absl/strings/str_join.h"
#include "runtime/hosts/coordinator.h"
#include "runtime/records/statistics.h"
#include "runtime/run/simulation.h"
#include "tools/analysis/grid.h"
#include "tools/analysis/sweep_table.h"
#include "tools/command/command.h"
#include "tools/command/command_line.h"
#include "tools/command/model_command.h"
#include "tools/command/report_flag.h"
#include "tools/command/run_flags.h"
#include "tools/command/terminal.h"

namespace rubato::internal {
namespace {

// One point of the grid, ready to run.
struct Point {
  Point(const std::string& model, const Row& names, const Row& values)
      : simulation(ModelRegistry::Make(model), model) {
    hosts.Declare(simulation.flags());
    for (size_t i = 0; i < names.size(); ++i)
      simulation.Apply(std::array{Text(names[i], "=", values[i])});
    simulation.parameters().CheckComplete();
  }

  absl::StatusOr<RunResult> Run(const std::string& label) {
    std::optional<Coordinator> coordinator;
    if (hosts.ExpectOthers())
      simulation.RunOn(&coordinator.emplace(hosts, simulation.options(), std::nullopt));
    TerminalObserver observer(label, [](std::string_view /*output*/) {});
    return simulation.Run(observer);
  }

  Simulation simulation;
  HostFlags hosts;
};

SweepTable::Cells CellsOf(const absl::StatusOr<RunResult>& result) {
  SweepTable::Cells cells = {{"error", Text(result.status().message())}};
  if (!result.ok()) return cells;
  cells.insert(cells.end(), {{"digest", HexDigest(result->digest)},
                             {"protocol", result->sync},
                             {"workers", Text(result->per_worker.size())},
                             {"wall_seconds", Text(result->wall_seconds)},
                             {"peak_memory_bytes", Text(result->peak_memory_bytes)}});
  if (result->predicted_speedup) {
    cells.emplace_back("predicted_speedup", Text(*result->predicted_speedup));
    cells.emplace_back("simulated_seconds", Text(result->simulated_seconds));
  }
  for (const char* name : {"committed_events", "executed_events", "rolled_back_events",
                           "antimessages", "remote_messages", "null_messages", "deadlocks",
                           "gvt_rounds", "control_messages", "migrations"}) {
    cells.emplace_back(name, Text(result->Count(name)));
  }
  for (const auto& [name, summary] : result->results) {
    cells.insert(cells.end(), {{name + ".count", Text(summary.count)},
                               {name + ".mean", Text(summary.mean)},
                               {name + ".stddev", Text(summary.stddev)},
                               {name + ".min", Text(summary.min)},
                               {name + ".max", Text(summary.max)}});
  }
  return cells;
}

// A chart for each figure of interest, with its mean over the repetitions of each point.
std::vector<Report::Bars> BarsOf(const std::vector<Row>& rows, const Grid& grid) {
  constexpr size_t kMostCharts = 8;
  const Row names = grid.names();
  std::vector<Report::Bars> charts;
  for (size_t column = names.size() + 2;
       column < rows.front().size() && charts.size() < kMostCharts; ++column) {
    const std::string& title = rows.front()[column];
    if (title != "wall_seconds" && title != "predicted_speedup" && title != "rolled_back_events" &&
        !title.ends_with(".mean"))
      continue;
    Report::Bars& chart = charts.emplace_back(Report::Bars{title, {}});
    std::map<std::string, std::vector<double>> samples;
    for (const Row& row : std::span(rows).subspan(1)) {
      std::string label;
      for (size_t i = 0; i < names.size(); ++i)
        label += grid.Varies(i) ? Text(names[i], "=", row[i + 1], " ") : "";
      double value = 0;
      if (!absl::SimpleAtod(row[column], &value)) continue;
      if (!samples.contains(label)) chart.values.emplace_back(label, 0);
      samples[label].push_back(value);
    }
    for (auto& [label, mean] : chart.values) {
      mean = std::accumulate(samples[label].begin(), samples[label].end(), 0.0) /
             static_cast<double>(samples[label].size());
    }
  }
  return charts;
}

class SweepCommand final : public Command {
 public:
  std::string_view Usage() const override {
    return "MODEL [name=a,b,... ...] [--flag=a,b,... ...]";
  }
  bool Simulates() const override { return true; }
  bool TakesLists() const override { return true; }

  void Declare(Parameters& flags) override {
    flags.Add("repeat", &repeat_, "runs of each point").AtLeast(1).AtMost(Grid::kMostPoints);
    flags.Add("output", &path_, "the CSV file, whose runs are not repeated; else standard output");
    report_.Declare(flags);
  }

  std::vector<std::string_view> FirstFlags() const override {
    return {"output", "repeat", "report"};
  }

  absl::Status Run(Arguments arguments) override {
    LeaveToFirstRank(arguments);
    const CommandLine line(arguments);
    const std::string model = line.Model();
    const Grid grid = ReadGrid(line);
    const Row names = grid.names();
    // A mistyped value should not wait for its turn.
    for (size_t i = 0; i < grid.size(); ++i) const Point point(model, names, grid.Point(i));
    report_.Open();

    Row columns = {"model"};
    for (const std::string& name : names) {
      const bool is_flag = name.starts_with("--");
      const bool clashes = !is_flag && (name == "model" || name == "repetition" ||
                                        std::ranges::count(names, "--" + name) != 0);
      columns.push_back(clashes ? "parameter." + name : name.substr(is_flag ? 2 : 0));
    }
    columns.emplace_back("repetition");
    SweepTable table(path_, columns);
    absl::Status verdict;
    // Repetitions come last, so that a slow spell of the machine does not fall on one point.
    for (size_t run = 0; run < grid.size() * repeat_ && verdict.ok(); ++run) {
      const Row values = grid.Point(run % grid.size());
      Row key = values;
      key.insert(key.begin(), model);
      key.push_back(Text(run / grid.size() + 1));
      if (table.Has(key)) continue;
      const absl::StatusOr<RunResult> result =
          Point(model, names, values).Run(Text("run ", run + 1, " of ", grid.size() * repeat_));
      // What the machine caused may not happen again, so it gets no row.
      if (absl::IsCancelled(result.status()) || absl::IsInternal(result.status())) {
        verdict = result.status();
      } else {
        table.Add(key, CellsOf(result));
        if (!result.ok()) Tell(Text(absl::StrJoin(key, " "), ": ", result.status().message()));
      }
    }
    if (path_.empty()) PrintOut(table.Csv());
    report_.Write({Text("rubato sweep ", absl::StrJoin(arguments, " ")),
                   {},
                   table.rows(),
                   BarsOf(table.rows(), grid),
                   {}});
    return verdict;
  }

 private:
  // Takes its own flags, and makes an axis of each other argument.
  Grid ReadGrid(const CommandLine& line) {
    ParameterSet own("--");
    Declare(own);
    Simulation simulation(ModelRegistry::Make(line.Model()));
    RunFlags run_flags;
    run_flags.Declare(*this, simulation.flags());
    Grid grid;
    line.ForEach(*this, simulation.parameters(), simulation.flags(), [&](const Setting& setting) {
      if (setting.is_flag && own.Find(setting.name) != nullptr &&
          !simulation.flags().IsOnlyForProtocols(setting.name))
        return own.Set(setting.name, setting.value);
      grid.Add(Text(setting.is_flag ? "--" : "", setting.name), setting.value);
    });
    Grid::CheckRuns(grid.size() * repeat_);
    return grid;
  }

  uint32_t repeat_ = 1;
  std::string path_;
  ReportFlag report_;
};

RUBATO_COMMAND(
    SweepCommand, "sweep",
    "Run every combination of some parameters and flags, into one CSV.\n"
    "Any value may be a list, as in objects=64,1024 --sync=hybrid,barrier --seed=1..5. Write \\,\n"
    "for a comma within a value. The same command continues a sweep that was interrupted.");

}  // namespace
}  // namespace rubato::internal
