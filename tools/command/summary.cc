#include "tools/command/summary.h"

#include <algorithm>
#include <functional>
#include <map>
#include <utility>

#include "runtime/records/trace.h"
#include "tools/command/command.h"
#include "tools/command/config.h"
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

}  // namespace

Invocation InvocationOf(Simulation& simulation) {
  Invocation invocation{
      Version(), simulation.name(), ValuesOf(simulation.parameters()), FlagsOf(simulation), {}};
  for (const auto& [path, text] : simulation.inputs()) invocation.inputs[path] = ChecksumOf(text);
  return invocation;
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

void AddResults(const RunResult& result, Report& report) {
  for (const auto& [name, summary] : result.results) {
    if (report.results.empty()) report.results.push_back(ResultHeading());
    if (report.results.size() > Report::kMostRows + 1) break;
    report.results.push_back(ResultRow(result, name));
  }
  report.details = &result.details;
}

Report ReportOf(const std::string& title, const RunResult& result) {
  Report report{title, {}, CounterRows(result), {}, {{title, result}}};
  report.table.insert(report.table.begin(), {"", ""});
  report.table_title = "How it ran";
  AddResults(result, report);
  return report;
}

}  // namespace rubato::internal
