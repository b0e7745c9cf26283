#include "tools/command/presentation.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <nlohmann/json.hpp>
#include <optional>

#include "runtime/records/statistics.h"
#include "runtime/run/options.h"
#include "tools/command/table.h"
#include "tools/experiment/experiment.h"

namespace rubato::internal {
namespace {

using Case = Findings::Case;

constexpr size_t kMostResultCharts = 12;
constexpr size_t kNone = ~size_t{0};

// As in "4.21 ± 0.13": the margin has two digits, and the mean as many decimals.
std::string InWords(const Estimate& estimate) {
  if (estimate.count() == 0) return "-";
  const std::optional<double> margin = estimate.margin();
  if (!margin) return Significant(estimate.mean());
  const int decimals = *margin > 0 && std::isfinite(*margin)
                           ? 1 - static_cast<int>(std::floor(std::log10(*margin)))
                           : 99;
  if (decimals > 7 || std::abs(estimate.mean()) > 1e15)
    return Text(Significant(estimate.mean()), " \u00b1 ", Significant(*margin));
  return Text(Fixed{estimate.mean(), decimals}, " \u00b1 ", Fixed{*margin, decimals});
}

// The mean, and the two ends of its interval.
void AddCells(const Estimate& estimate, Row& row) {
  const std::optional<double> margin = estimate.margin();
  row.push_back(estimate.count() > 0 ? Text(estimate.mean()) : "");
  for (const double sign : {-1, 1})
    row.push_back(margin ? Text(estimate.mean() + sign * *margin) : "");
}

nlohmann::ordered_json JsonOf(const Estimate& estimate) {
  const double margin = estimate.margin().value_or(NAN);
  return {{"count", estimate.count()},
          {"mean", estimate.mean()},
          {"low", estimate.mean() - margin},
          {"high", estimate.mean() + margin}};
}

std::string RowNameOf(const Findings& findings, const std::string& result) {
  return findings.IsCounter(result) ? result + " (count)" : result;
}

bool CountsWorkers(const std::string& name) {
  return name == "--threads" || name == "--processes" || name == "--virtual";
}

// Whether the setting can change a result.
bool Matters(const std::string& name) {
  return !name.starts_with("--") || Options::DecidesResult(name.substr(2));
}

// The first name that `suits` and whose values are numbers, or else the first that suits.
size_t AxisFor(const Findings& findings, bool (*suits)(const std::string&)) {
  size_t axis = kNone;
  for (size_t i = 0; i < findings.names().size(); ++i) {
    if (!suits(findings.names()[i])) continue;
    const auto is_number = [i](const Case& one) {
      return ParseAll<double>(one.values[i]).has_value();
    };
    if (std::ranges::all_of(findings.cases(), is_number)) return i;
    axis = std::min(axis, i);
  }
  return axis;
}

// It has a line for each combination of the other settings, of which `label` gives those that
// count.
template <typename Label, typename Figure>
Report::Chart ChartOf(const Findings& findings, std::string title, size_t axis, Label label,
                      Figure figure) {
  Report::Chart chart{std::move(title), findings.names()[axis], {}};
  std::map<std::string, size_t> lines;
  for (const Case& one : findings.cases()) {
    const Estimate estimate = figure(one);
    if (estimate.count() == 0) continue;
    const auto [line, is_new] = lines.try_emplace(label(one), lines.size());
    if (is_new) chart.lines.push_back({line->first, {}});
    std::vector<Report::Chart::Point>& points = chart.lines[line->second].points;
    if (!points.empty() &&
        std::ranges::count(points, one.values[axis], &Report::Chart::Point::x) != 0)
      continue;
    points.push_back({one.values[axis], estimate.mean(), estimate.margin().value_or(0)});
  }
  return chart;
}

// On real workers, it is against the quickest case that has the fewest of them and is otherwise the
// same run.
Report::Chart SpeedupChart(const Findings& findings, size_t axis) {
  const auto label = [&](const Case& one) { return findings.LabelOf(one, axis); };
  if (findings.names()[axis] == "--virtual") {
    return ChartOf(findings, "Predicted speedup", axis, label,
                   [&](const Case& one) { return findings.Of(one, "predicted_speedup"); });
  }
  const auto work_of = [&](const Case& one) {
    Row work;
    for (size_t i = 0; i < one.values.size(); ++i)
      work.push_back(Matters(findings.names()[i]) ? one.values[i] : "");
    return work;
  };
  std::map<Row, std::pair<double, double>> bases;  // Workers and seconds.
  for (const Case& one : findings.cases()) {
    const std::pair base(findings.Of(one, "workers").mean(),
                         findings.Of(one, "wall_seconds").mean());
    if (base.first == 0) continue;
    std::pair<double, double>& least = bases.try_emplace(work_of(one), base).first->second;
    least = std::min(least, base);
  }
  return ChartOf(findings, "Speedup over the fewest workers", axis, label, [&](const Case& one) {
    Estimate speedup;
    const double seconds = findings.Of(one, "wall_seconds").mean();
    if (seconds > 0) speedup.Add(bases[work_of(one)].second / seconds);
    return speedup;
  });
}

}  // namespace

std::vector<Row> IntervalTable(const Findings& findings) {
  const bool compares = findings.cases().size() > 1;
  std::vector<Row> rows = {{"result", "runs", "mean", "p99"}};
  if (compares) rows = {{"result", "setting", "runs", "mean", "p99", "difference"}};
  for (const std::string& result : findings.results()) {
    for (const Case& one : findings.cases()) {
      const Estimate mean = findings.Of(one, findings.ColumnOf(result));
      if (mean.count() == 0) continue;
      Row& row = rows.emplace_back(Row{
          RowNameOf(findings, result), Grouped(mean.count()), InWords(mean),
          findings.IsCounter(result) ? ""
                                     : InWords(findings.Of(one, QuantileColumn(result, 0.99)))});
      if (!compares) continue;
      row.insert(row.begin() + 1, findings.LabelOf(one));
      const Case& base = findings.BaseOf(one);
      row.push_back(
          &one == &base ? "" : InWords(findings.Difference(one, base, findings.ColumnOf(result))));
    }
  }
  return rows;
}

std::string IntervalCsv(const Findings& findings) {
  Row heading;
  for (const std::string& name : findings.names())
    heading.push_back(name.substr(name.starts_with("--") ? 2 : 0));
  heading.insert(heading.end(), {"result", "count", "mean", "low", "high", "difference",
                                 "difference.low", "difference.high"});
  for (const double share : kReportedShares) {
    for (const char* part : {"", ".low", ".high"})
      heading.push_back(QuantileColumn("", share).substr(1) + part);
  }
  std::string text = CsvLine(heading);
  for (const Case& one : findings.cases()) {
    for (const std::string& result : findings.results()) {
      const Estimate mean = findings.Of(one, findings.ColumnOf(result));
      if (mean.count() == 0) continue;
      Row row = one.values;
      row.insert(row.end(), {RowNameOf(findings, result), Text(mean.count())});
      AddCells(mean, row);
      AddCells(findings.Difference(one, findings.BaseOf(one), findings.ColumnOf(result)), row);
      for (const double share : kReportedShares)
        AddCells(findings.Of(one, QuantileColumn(result, share)), row);
      text += CsvLine(row);
    }
  }
  return text;
}

std::string IntervalJson(const Findings& findings) {
  const auto dump = [](const nlohmann::ordered_json& json) {
    return json.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
  };
  std::string members;
  for (const std::string& result : findings.results()) {
    const Case& only = findings.cases().front();
    nlohmann::ordered_json json = JsonOf(findings.Of(only, result + ".mean"));
    if (json["count"] == 0) continue;
    json["samples"] = JsonOf(findings.Of(only, result + ".count"));
    for (const double share : kReportedShares) {
      const Estimate quantile = findings.Of(only, QuantileColumn(result, share));
      if (quantile.count() > 0) json["quantiles"][Text(share)] = JsonOf(quantile);
    }
    members += Text(members.empty() ? "" : ",", "\n    ", dump(result), ": ", dump(json));
  }
  return Text("\n  \"replications\": {", members, "\n  }");
}

std::vector<Report::Chart> ChartsOf(const Findings& findings) {
  std::vector<Report::Chart> charts;
  if (const size_t axis = AxisFor(findings, Matters); axis != kNone) {
    // Cases that differ only in how they ran have the same results.
    const auto label = [&](const Case& one) {
      std::string text;
      for (size_t i = 0; i < one.values.size(); ++i) {
        if (i != axis && Matters(findings.names()[i]))
          text += Text(text.empty() ? "" : " ", findings.names()[i], "=", one.values[i]);
      }
      return text;
    };
    for (const std::string& result : findings.results()) {
      if (charts.size() == kMostResultCharts) break;
      charts.push_back(ChartOf(
          findings, (findings.IsCounter(result) ? "Count of " : "Mean of ") + result, axis, label,
          [&](const Case& one) { return findings.Of(one, findings.ColumnOf(result)); }));
    }
  }
  const size_t workers = AxisFor(findings, CountsWorkers);
  if (workers != kNone) charts.push_back(SpeedupChart(findings, workers));
  const size_t axis = workers != kNone
                          ? workers
                          : AxisFor(findings, [](const std::string& /*name*/) { return true; });
  const bool compares_runs =
      findings.results().empty() || !std::ranges::all_of(findings.names(), Matters);
  if (axis != kNone && compares_runs) {
    const auto label = [&](const Case& one) { return findings.LabelOf(one, axis); };
    for (const auto& [title, column] : {std::pair("Wall seconds", "wall_seconds"),
                                        {"Events rolled back", "rolled_back_events"}}) {
      const std::string name = column;
      const auto figure = [&](const Case& one) { return findings.Of(one, name); };
      const auto is_zero = [&](const Case& one) { return figure(one).mean() == 0; };
      if (!std::ranges::all_of(findings.cases(), is_zero))
        charts.push_back(ChartOf(findings, title, axis, label, figure));
    }
  }
  std::erase_if(charts, [](const Report::Chart& chart) { return chart.lines.empty(); });
  return charts;
}

}  // namespace rubato::internal
