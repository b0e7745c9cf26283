#include <algorithm>

#include "absl/strings/str_join.h"
#include "runtime/records/trace.h"
#include "tools/analysis/advice.h"
#include "tools/command/model_command.h"
#include "tools/command/report_flag.h"
#include "tools/command/table.h"
#include "tools/command/terminal.h"

namespace rubato::internal {
namespace {

using Rows = std::vector<std::vector<std::string>>;

// Below this share of what the workers could give, independent runs are the better use of them.
constexpr double kShareOfReplications = 0.85;

std::string Megabytes(int64_t bytes) { return Text(Fixed{static_cast<double>(bytes) / 1e6, 2}); }

std::string DescribeCosts(const Costs& costs, bool has_near) {
  const NetworkCosts& network = costs.network;
  return Text("Costs: ",
              costs.measured ? "events as they run on this machine"
                             : Text("event ", costs.event.count(), " ns, saved state ",
                                    costs.saved_state.count(), " ns, undone event ",
                                    costs.undone_event.count(), " ns"),
              "; at each end, batch ", network.per_batch.count(), " ns and message ",
              costs.message.count(), " ns; latency ", network.latency.count(), " ns",
              network.nanoseconds_per_byte > 0
                  ? Text("; ", Fixed{1e3 / network.nanoseconds_per_byte, 1}, " MB/s")
                  : "",
              has_near ? Text("; within a host, batch ", costs.near.per_batch.count(),
                              " ns and latency ", costs.near.latency.count(), " ns")
                       : "",
              ".");
}

Rows CandidateRows(const Advice& advice) {
  Rows rows = {{"flags", "predicted speedup", "peak event MB", "messages across",
                "control messages", "rolled back"}};
  for (const Advice::Candidate& candidate : advice.candidates) {
    if (!candidate.result.ok()) {
      const std::string reason = Text(candidate.result.status().message());
      rows.push_back({candidate.Flags(), absl::IsCancelled(candidate.result.status())
                                             ? "under 0.5"
                                             : reason.substr(0, reason.find(';'))});
      continue;
    }
    const RunResult& result = *candidate.result;
    rows.push_back({candidate.Flags(), Text(Fixed{candidate.speedup, 2}),
                    Megabytes(result.Count("peak_event_bytes")),
                    Grouped(result.Count("remote_messages") + result.Count("remote_antimessages")),
                    Grouped(result.Count("control_messages")),
                    Grouped(result.Count("rolled_back_events"))});
  }
  return rows;
}

Rows WorkerRows(const RunResult& result) {
  Rows rows = {{"worker", "committed", "rollbacks", "antimessages", "events lost",
                "events recovered", "messages reused", "mean queue", "longest queue", "GVT advance",
                "fossils"}};
  for (size_t i = 0; i < result.per_worker.size(); ++i) {
    const Counts& counts = result.per_worker[i];
    const std::vector<WorkerTrace::Sample>& samples = result.trace->workers[i].samples;
    int64_t queued = 0;
    int64_t longest = 0;
    for (const WorkerTrace::Sample& sample : samples) {
      queued += sample.pending;
      longest = std::max(longest, sample.pending);
    }
    const auto rounds = static_cast<double>(counts.at("gvt_rounds"));
    rows.push_back({Text(i), Grouped(counts.at("committed_events")),
                    Grouped(counts.at("rollbacks")), Grouped(counts.at("antimessages")),
                    Grouped(counts.at("rolled_back_events") - counts.at("states_recovered")),
                    Grouped(counts.at("states_recovered")), Grouped(counts.at("messages_reused")),
                    Grouped(queued / std::ssize(samples)), Grouped(longest),
                    rounds > 0 ? Text(Fixed{samples.back().committed / rounds, 4}) : "-",
                    Grouped(counts.at("speculative_events") + counts.at("late_queries") -
                            counts.at("rolled_back_events"))});
  }
  return rows;
}

// The few objects with the highest `figure`, which is shown without its sign.
template <typename Figure>
std::string Foremost(const char* title, const Trace& trace, int decimals, Figure figure) {
  constexpr size_t kShown = 5;
  std::vector<std::pair<double, ObjectId>> ranked;
  for (const auto& [id, object] : trace.objects) {
    if (object.executed > 0) ranked.emplace_back(-figure(object), id);
  }
  std::ranges::sort(ranked);
  std::vector<std::string> entries;
  for (size_t i = 0; i < std::min(kShown, ranked.size()); ++i) {
    const auto [value, id] = ranked[i];
    entries.push_back(Text(trace.names.contains(id) ? trace.NameOf(id) : Text(id), " (",
                           Fixed{std::abs(value), decimals}, ")"));
  }
  return Text(title, ": ", absl::StrJoin(entries, ", "), "\n");
}

std::string Extended(const Report::Run& run) {
  const Trace& trace = *run.result.trace;
  std::string text = Text("\n", run.label, ":\n", Table(WorkerRows(run.result), 1));
  if (run.result.Count("rollbacks") == 0) return text;
  return Text(text,
              Foremost("Objects that race ahead, by mean lead over GVT", trace, 4,
                       [](const ObjectTrace& o) { return o.MeanLead(); }),
              Foremost("Objects that lag, likewise", trace, 4,
                       [](const ObjectTrace& o) { return -o.MeanLead(); }),
              Foremost("Objects that cause rollbacks", trace, 0, [](const ObjectTrace& o) {
                return static_cast<double>(o.rollbacks_caused);
              }));
}

class AdviseCommand final : public ModelCommand {
 public:
  void Declare(Parameters& flags) override {
    flags.Add("extended", &extended_, "also show each worker, and the objects that stand out");
    report_.Declare(flags);
  }
  std::vector<std::string_view> FirstFlags() const override { return {"extended", "report"}; }
  bool Decides(std::string_view flag) const override {
    return flag == "sync" || flag == "cancellation";
  }

 private:
  absl::Status RunModel(Simulation& simulation) override {
    const bool reports = report_.Open();
    std::string target;
    for (const char* name :
         {"threads", "processes", "placement", "memory", "balance", "risk-free", "save-every"}) {
      const DeclaredParameter& flag = *simulation.flags().Find(name);
      if (flag.given()) target += Text(" --", name, "=", flag.value());
    }
    TerminalObserver observer("advise", PrintOut);
    const absl::StatusOr<Advice> advice = Advise(simulation, observer);
    if (!advice.ok()) return advice.status();

    const uint32_t threads_per_host = simulation.options().threads_per_host.value_or(1);
    Report report{Text("rubato advise ", simulation.name()),
                  {},
                  CandidateRows(*advice),
                  {{"Predicted speedup", {}}},
                  {}};
    report.remarks = {
        Text("On ", advice->workers, " workers",
             threads_per_host > 1 ? Text(", ", threads_per_host, " to a host") : "", ". One takes ",
             Significant(advice->sequential_seconds), " s for ", Grouped(advice->events),
             " events. The critical path bounds the speedup at ", Fixed{advice->bound, 2}, "."),
        advice->costs ? DescribeCosts(*advice->costs, threads_per_host > 1)
                      : "Each choice was timed on this machine.",
        Text("Recommended: ", advice->choice ? advice->candidates[*advice->choice].Flags() + target
                                             : "run sequentially"),
        Text("Reason: ", advice->reason, ".")};
    if (advice->end)
      report.remarks[0] += Text(
          " A run as short as you gave cannot be timed, so all this is for --end=", *advice->end,
          ".");
    const double speedup = advice->choice ? advice->candidates[*advice->choice].speedup : 1;
    if (speedup < kShareOfReplications * advice->capacity) {
      report.remarks.push_back(
          Text("If you need several seeds, --replications would use these workers better: runs "
               "side by side gain up to ",
               Significant(advice->capacity), ", against ", Fixed{speedup, 2}, "."));
    }
    std::string text =
        Text(report.remarks[0], "\n", report.remarks[1], "\n\n", Table(report.table, 1), "\n");
    for (size_t i = 2; i < report.remarks.size(); ++i) text += report.remarks[i] + "\n";
    for (size_t i = 0; i < advice->candidates.size(); ++i) {
      const Advice::Candidate& candidate = advice->candidates[i];
      if (!candidate.result.ok()) continue;
      report.bars.front().values.emplace_back(candidate.Flags(), candidate.speedup);
      // Plain Time Warp shows best where a model's rollbacks come from.
      const bool telling =
          i == advice->choice.value_or(0) || candidate.Flags() == "--sync=time-warp";
      if (!(reports || (extended_ && telling))) continue;
      const absl::StatusOr<RunResult> traced = TraceCandidate(simulation, candidate, observer);
      if (!traced.ok()) return traced.status();
      report.runs.push_back({candidate.Flags(), *traced});
      if (extended_ && telling) text += Extended(report.runs.back());
    }
    observer.Output(text);
    report_.Write(report);
    return absl::OkStatus();
  }

  bool extended_ = false;
  ReportFlag report_;
};

RUBATO_COMMAND(
    AdviseCommand, "advise",
    "Predict speedup, memory and traffic, and recommend flags.\n"
    "It tries every protocol and cancellation policy. The target is --threads, --processes or\n"
    "--virtual, with any --threads-per-host, --speeds and --memory. If this machine is that\n"
    "target, it times real runs. Else it uses the virtual cluster, and measures here the costs\n"
    "that no flag states. A short --end makes it quicker.");

}  // namespace
}  // namespace rubato::internal
