#include "tools/experiment/experiment.h"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <utility>

#include "absl/strings/str_join.h"
#include "runtime/input/parameters.h"
#include "runtime/records/statistics.h"

namespace rubato::internal {
namespace {

// So many runs may end before the first that is still under way.
constexpr size_t kMostAhead = 4096;
constexpr size_t kMostNotices = 8;
constexpr std::string_view kMean = ".mean";

SweepTable::Cells CellsOf(const Receipt& receipt) {
  const absl::StatusOr<RunResult>& result = receipt.result;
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
                               {Text(name, kMean), Text(summary.mean)},
                               {name + ".stddev", Text(summary.stddev)},
                               {name + ".min", Text(summary.min)},
                               {name + ".max", Text(summary.max)}});
  }
  for (const auto& [name, values] : receipt.quantiles) {
    for (size_t i = 0; i < values.size(); ++i)
      cells.emplace_back(QuantileColumn(name, kReportedShares.at(i)), Text(values[i]));
  }
  return cells;
}

// What the machine caused may not happen again, so it gets no row.
bool IsOfMachine(const absl::Status& status) {
  return absl::IsCancelled(status) || absl::IsInternal(status);
}

}  // namespace

std::string QuantileColumn(const std::string& result, double share) {
  return Text(result, ".p", std::round(share * 1000) / 10);
}

std::vector<std::string> ResultsIn(const SweepTable& table) {
  std::vector<std::string> results;
  const Row& header = table.rows().front();
  for (size_t i = table.key_size(); i < header.size(); ++i) {
    if (!header[i].ends_with(kMean)) continue;
    const std::string name = header[i].substr(0, header[i].size() - kMean.size());
    results.push_back(!name.empty() && AsCell(name.substr(1)) == name ? name.substr(1) : name);
  }
  return results;
}

Experiment::Experiment(const Design& design, const Brief& brief, SweepTable& table, Habits habits,
                       Observer& observer)
    : design_(design),
      table_(table),
      habits_(std::move(habits)),
      observer_(observer),
      provenance_(design, brief),
      points_(design.grid.size()) {
  SurveyTable();
}

void Experiment::SurveyTable() {
  const Row names = design_.Listed();
  const Row first = design_.KeyOf(0);
  for (size_t i = 0; i < names.size(); ++i) {
    if (table_.HasOther(i + 1, first[i + 1])) labels_.insert(names[i]);
  }
  size_t kept = 0;
  size_t failed = 0;
  for (size_t run = 0; run < design_.runs() && table_.rows().size() > 1; ++run) {
    const Row* row = table_.Find(design_.KeyOf(run));
    if (row == nullptr) continue;
    provenance_.Check(table_.Cell(*row, "inputs"));
    ++kept;
    failed += table_.Cell(*row, "error").empty() ? 0 : 1;
  }
  if (kept == 0) return;
  observer_.Notice(Text(
      "the table has ", kept, " of these runs already",
      failed > 0 ? Text(", and ", failed, " of them failed; remove a row to run it again") : ""));
}

absl::Status Experiment::Run(Runner& runner, const std::function<bool(size_t)>& show) {
  std::map<size_t, std::optional<Receipt>> started;
  absl::Status status;
  for (size_t taken = 0, next = 0; taken < design_.runs() && status.ok();) {
    const auto oldest = started.find(taken);
    if (taken < next && (oldest == started.end() || oldest->second)) {
      status = Take(taken, oldest != started.end() ? &*oldest->second : nullptr);
      started.erase(taken++);
    } else if (!show(counted_.size())) {
      status = absl::CancelledError("interrupted");
    } else if (next < std::min(design_.runs(), taken + kMostAhead) &&
               (!Needs(next) || runner.HasRoom())) {
      if (Needs(next)) {
        started[next];
        runner.Start(next, ErrandFor(next));
      }
      ++next;
    } else {
      for (auto& [run, receipt] : runner.Await()) started[run] = std::move(receipt);
    }
  }
  // Work that is done is not lost, though it then stands out of order.
  for (auto& [run, receipt] : started) {
    if (receipt && receipt->result.ok() && !habits_.prints) Enter(run, *receipt).IgnoreError();
  }
  // A signal for the whole group ends the runs too.
  if (absl::IsInternal(status) && !show(counted_.size()))
    return absl::CancelledError("interrupted");
  if (status.ok()) TellOfImprecision();
  return status;
}

bool Experiment::Needs(size_t run) const {
  if (points_[design_.PointOf(run)].is_precise) return false;
  return (run == 0 && habits_.keeps_first) || table_.Find(design_.KeyOf(run)) == nullptr;
}

Errand Experiment::ErrandFor(size_t run) const {
  const std::vector<std::string> labels = design_.LabelsOf(run, labels_);
  return {design_.SettingsOf(run), labels, Labelled(habits_.output, labels), habits_.prints,
          run == 0 && habits_.keeps_first};
}

absl::Status Experiment::Take(size_t run, Receipt* receipt) {
  if (points_[design_.PointOf(run)].is_precise) {
    // It was started before that was known.
    std::error_code ignored;
    for (size_t i = 0; receipt != nullptr && i < receipt->paths.size(); ++i) {
      if (std::filesystem::is_regular_file(
              std::filesystem::symlink_status(receipt->paths[i], ignored))) {
        std::filesystem::remove(receipt->paths[i], ignored);
      }
    }
    return absl::OkStatus();
  }
  if (receipt != nullptr) {
    if (absl::Status status = Enter(run, *receipt); !status.ok()) return status;
  }
  const Row* row = table_.Find(design_.KeyOf(run));
  if (row == nullptr) return absl::OkStatus();
  counted_.push_back(run);
  const std::string& error = table_.Cell(*row, "error");
  if (!error.empty() && habits_.stops_at_error) {
    return {receipt != nullptr ? receipt->result.status().code() : absl::StatusCode::kAborted,
            Text("with ", absl::StrJoin(design_.LabelsOf(run), " "), ": ", error)};
  }
  if (!design_.precisions.empty()) Weigh(run, *row);
  return absl::OkStatus();
}

absl::Status Experiment::Enter(size_t run, Receipt& receipt) {
  for (const std::string& notice : receipt.notices) {
    if (told_.size() < kMostNotices && told_.insert(notice).second) observer_.Notice(notice);
  }
  const absl::Status& status = receipt.result.status();
  if (IsOfMachine(status)) return status;
  const Row key = design_.KeyOf(run);
  if (table_.Find(key) == nullptr) {
    if (habits_.prints) observer_.Output(receipt.texts[0]);
    SweepTable::Cells cells = CellsOf(receipt);
    if (std::string inputs = provenance_.CellOf(receipt); !inputs.empty())
      cells.emplace_back("inputs", std::move(inputs));
    table_.Add(key, cells);
  }
  if (!status.ok() && !habits_.stops_at_error)
    observer_.Notice(Text(absl::StrJoin(key, " "), ": ", status.message()));
  if (run == 0 && status.ok()) first_ = std::move(*receipt.result);
  return absl::OkStatus();
}

void Experiment::Weigh(size_t run, const Row& row) {
  Point& point = points_[design_.PointOf(run)];
  for (const std::string& result : ResultsIn(table_)) {
    if (const auto mean = ParseAll<double>(table_.Cell(row, Text(result, kMean))))
      point.estimates[result].Add(*mean);
  }
  if (design_.ReplicationOf(run) + 1 < design_.least_replications) return;
  point.is_precise = true;
  for (const Precision& precision : design_.precisions) {
    // A point at which every run fails has nothing to make precise.
    if (precision.result && (!point.estimates.empty() || table_.Cell(row, "error").empty()) &&
        !point.estimates.contains(*precision.result)) {
      throw InputError("--precision: no run has the result ", Quoted(*precision.result),
                       Suggest(*precision.result, ResultsIn(table_)));
    }
    for (const auto& [result, estimate] : point.estimates) {
      if (precision.result.value_or(result) == result && !precision.IsMetBy(estimate))
        point.is_precise = false;
    }
  }
}

void Experiment::TellOfImprecision() {
  if (design_.precisions.empty() || std::ranges::all_of(points_, &Point::is_precise)) return;
  observer_.Notice(Text("some intervals are still wider than --precision after ", design_.seeds(),
                        " replications; raise --max-replications, lengthen the runs, or name the "
                        "result that matters, as in --precision=wait:2%"));
}

}  // namespace rubato::internal
