#include "tools/report/report.h"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <span>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "runtime/base/text.h"
#include "runtime/records/statistics.h"
#include "runtime/records/trace.h"

namespace rubato::internal {

// From page.html, page.js and Debian's Chart.js.
extern const char kPage[];
extern const char kPageScript[];
extern const char kChartLibrary[];

namespace {

using nlohmann::json;

constexpr size_t kMostRuns = 16;
constexpr size_t kMostDrawings = 12;
constexpr size_t kMostLines = 12;
constexpr size_t kMostPoints = 200;
constexpr size_t kMostBars = 64;
constexpr size_t kMostCharted = 16;  // Workers.
constexpr size_t kMostObjects = 20;
constexpr size_t kMostPlans = 200;
constexpr size_t kLongestText = 400;

std::string Short(const std::string& text) { return text.substr(0, kLongestText); }

json WorkerJson(size_t number, const WorkerTrace& trace, const Counts& counts, double origin) {
  json samples = json::array();
  for (const WorkerTrace::Sample& sample : trace.samples) {
    samples.push_back({trace.origin - origin + sample.seconds, sample.time, sample.committed,
                       sample.rolled_back, sample.bytes});
  }
  const auto executed = static_cast<double>(std::max<int64_t>(1, counts.at("executed_events")));
  const double wasted =
      std::min(1.0, static_cast<double>(counts.at("rolled_back_events")) / executed);
  return {{"name", Text("worker ", number)},
          {"samples", samples},
          {"split",
           {trace.busy_seconds * (1 - wasted), trace.busy_seconds * wasted, trace.blocked_seconds,
            std::max(0.0, trace.seconds - trace.busy_seconds - trace.blocked_seconds)}}};
}

// With many workers, each row and column stands for several.
json TrafficJson(const Trace& trace) {
  const size_t step = (trace.workers.size() + kMostCharted - 1) / kMostCharted;
  const size_t size = (trace.workers.size() + step - 1) / step;
  std::vector<std::vector<int64_t>> cells(size, std::vector<int64_t>(size));
  for (size_t from = 0; from < trace.workers.size(); ++from) {
    for (const auto& [to, count] : trace.workers[from].sent_to)
      cells[from / step][Index(to) / step] += count;
  }
  return {{"step", step}, {"cells", cells}};
}

json CostliestJson(const Trace& trace) {
  std::vector<std::pair<ObjectId, ObjectTrace>> objects(
      std::min(kMostObjects, trace.objects.size()));
  std::partial_sort_copy(
      trace.objects.begin(), trace.objects.end(), objects.begin(), objects.end(),
      [](const auto& a, const auto& b) { return a.second.seconds > b.second.seconds; });
  json rows = json::array(
      {{"object", "name", "worker", "ms", "executed", "rolled back", "rollbacks caused"}});
  for (const auto& [id, object] : objects) {
    rows.push_back({Text(id), Short(trace.NameOf(id)), Text(object.worker),
                    Text(Fixed{object.seconds * 1e3}), Text(object.executed),
                    Text(object.rolled_back), Text(object.rollbacks_caused)});
  }
  return rows;
}

// The first plans, and the last.
json PlansJson(const std::vector<PlanRecord>& plans) {
  json rows = json::array();
  for (size_t i = 0; i < plans.size(); ++i) {
    if (i >= kMostPlans && i + 1 < plans.size()) continue;
    const PlanRecord& plan = plans[i];
    rows.push_back(
        {{"seconds", plan.seconds},
         {"cells",
          {Text(i + 1), Text(Fixed{plan.seconds, 4}), Text(Fixed{plan.time}),
           Text(Fixed{plan.pause_seconds * 1e3, 2}), Text(plan.workers), Text(plan.moved_objects),
           plan.workers > 1 ? plan.placement : "", plan.reason}}});
  }
  return rows;
}

json TableJson(const std::vector<std::vector<std::string>>& table, json& remarks) {
  constexpr size_t kMostColumns = 200;
  json rows = json::array();
  for (size_t i = 0; i < std::min(Report::kMostRows + 1, table.size()); ++i) {
    json& row = rows.emplace_back(json::array());
    for (size_t j = 0; j < std::min(kMostColumns, table[i].size()); ++j)
      row.push_back(Short(table[i][j]));
  }
  if (table.size() > rows.size())
    remarks.push_back(Text("A table shows only its first ", Report::kMostRows, " rows."));
  return rows;
}

json ChartJson(const Report::Chart& chart) {
  json lines = json::array();
  for (size_t i = 0; i < std::min(kMostLines, chart.lines.size()); ++i) {
    json points = json::array();
    for (const auto& [x, y, margin] : chart.lines[i].points) {
      if (points.size() < kMostPoints) points.push_back({Short(x), y, margin});
    }
    lines.push_back({{"label", Short(chart.lines[i].label)}, {"points", points}});
  }
  return {{"title", Short(chart.lines.size() > kMostLines
                              ? Text(chart.title, " (the first ", kMostLines, " lines)")
                              : chart.title)},
          {"xTitle", Short(chart.x_title)},
          {"lines", lines}};
}

using Detail = RunResult::Detail;

// One result, or a *family* of them: those whose names differ only after their last dot, where each
// has a digit, as in wait.1 and wait.2.
struct Drawing {
  std::string name;
  std::vector<std::pair<std::string, const Detail*>> members;
};

// Families come first. A result that never varies has nothing to draw, unless it counts something
// over time.
std::vector<Drawing> DrawingsOf(const std::map<std::string, Detail>& details) {
  std::vector<Drawing> drawings;
  std::map<std::pair<std::string, bool>, size_t> families;
  for (const auto& [name, detail] : details) {
    const size_t dot = name.rfind('.');
    const bool is_member = dot != std::string::npos && absl::ascii_isdigit(name[dot + 1]);
    const size_t index =
        is_member ? families.try_emplace({name.substr(0, dot), detail.is_level}, drawings.size())
                        .first->second
                  : drawings.size();
    if (index == drawings.size()) drawings.push_back({name, {}});
    drawings[index].members.emplace_back(name.substr(is_member ? dot + 1 : 0), &detail);
    if (drawings[index].members.size() > 1) drawings[index].name = name.substr(0, dot);
  }
  std::erase_if(drawings, [](const Drawing& drawing) {
    const Detail& only = *drawing.members.front().second;
    return drawing.members.size() == 1 && only.buckets.size() < 2 &&
           (only.is_level || only.series.size() < 2 || only.series.front().mean != 1);
  });
  std::stable_partition(drawings.begin(), drawings.end(),
                        [](const Drawing& drawing) { return drawing.members.size() > 1; });
  return drawings;
}

json DrawingJson(const Drawing& drawing) {
  const Detail& first = *drawing.members.front().second;
  const size_t shown = std::min(first.is_level ? kMostLines : kMostBars, drawing.members.size());
  json members = json::array();
  for (const auto& [label, detail] : std::span(drawing.members).first(shown)) {
    json series = json::array();
    for (const auto& point : detail->series)
      series.push_back({point.time, point.mean, point.min, point.max, point.weight});
    const internal::Bars bars = BarsOf(*detail);
    members.push_back(
        {{"label", Short(label)},
         {"varies", detail->buckets.size() > 1},
         {"quantiles", {detail->Quantile(0.5), detail->Quantile(0.9), detail->Quantile(0.99)}},
         {"isWhole", bars.width >= 1 && bars.width <= 4 &&
                         std::ranges::all_of(detail->buckets,
                                             [](const Detail::Bucket& bucket) {
                                               return bucket.value == std::floor(bucket.value);
                                             })},
         {"start", bars.start},
         {"width", bars.width},
         {"weights", bars.weights},
         {"period", detail->period},
         {"series", series}});
  }
  return {{"name", Short(drawing.name) +
                       (shown < drawing.members.size() ? Text(" (the first ", shown, ")") : "")},
          {"isLevel", first.is_level},
          {"members", members}};
}

json RunJson(const Report::Run& run) {
  const Trace& trace = *run.result.trace;
  json workers = json::array();
  double origin = trace.workers.front().origin;
  for (const WorkerTrace& worker : trace.workers) {
    // A worker that no plan has used has no trace.
    if (!worker.samples.empty()) origin = std::min(origin, worker.origin);
  }
  const size_t charted = std::min(kMostCharted, trace.workers.size());
  for (size_t i = 0; i < charted; ++i) {
    const size_t number = i * trace.workers.size() / charted;
    workers.push_back(
        WorkerJson(number, trace.workers[number], run.result.per_worker[number], origin));
  }
  return {{"label", Short(run.label)},
          {"simulated", run.result.predicted_speedup.has_value()},
          {"workerCount", trace.workers.size()},
          {"speculates", run.result.Count("speculative_events") > 0},
          {"workers", workers},
          {"plans", PlansJson(run.result.plans)},
          {"traffic", TrafficJson(trace)},
          {"objects", CostliestJson(trace)}};
}

}  // namespace

std::string Report::Html() const {
  json data = {{"title", Short(title)}, {"remarks", remarks}};
  for (const char* list : {"charts", "details", "bars", "runs"}) data[list] = json::array();
  data["tableTitle"] = table_title;
  data["table"] = TableJson(table, data["remarks"]);
  data["results"] = TableJson(results, data["remarks"]);
  for (const Chart& chart : charts) data["charts"].push_back(ChartJson(chart));
  if (details != nullptr) {
    const std::vector<Drawing> drawings = DrawingsOf(*details);
    for (size_t i = 0; i < std::min(kMostDrawings, drawings.size()); ++i)
      data["details"].push_back(DrawingJson(drawings[i]));
    if (drawings.size() > kMostDrawings)
      data["remarks"].push_back(Text("Only the first ", kMostDrawings, " results are drawn."));
  }
  for (const Bars& chart : bars) {
    json& out = data["bars"].emplace_back(json{{"title", chart.title}, {"values", json::array()}});
    for (size_t i = 0; i < std::min(kMostBars, chart.values.size()); ++i) {
      out["values"].push_back({Short(chart.values[i].first), chart.values[i].second});
    }
    if (chart.values.size() > kMostBars)
      out["title"] = Text(chart.title, " (the first ", kMostBars, ")");
  }
  for (const Run& run : runs) {
    if (run.result.trace && data["runs"].size() < kMostRuns) data["runs"].push_back(RunJson(run));
  }
  // With no "<", the data cannot end its element. The script shows text only as text.
  const std::string text = absl::StrReplaceAll(
      data.dump(-1, ' ', false, json::error_handler_t::replace), {{"<", "\\u003c"}});
  return absl::StrReplaceAll(
      kPage, {{"@DATA@", text}, {"@LIBRARY@", kChartLibrary}, {"@SCRIPT@", kPageScript}});
}

}  // namespace rubato::internal
