#include "runtime/records/statistics.h"

#include <nlohmann/json.hpp>
#include <utility>

#include "absl/strings/str_format.h"
#include "runtime/base/text.h"

namespace rubato::internal {
namespace {

using Json = nlohmann::ordered_json;

std::string Dump(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace);
}

Json PlansJson(const std::vector<PlanRecord>& plans) {
  Json list = Json::array();
  for (const PlanRecord& plan : plans) {
    list.push_back({{"seconds", plan.seconds},
                    {"time", plan.time},
                    {"pause_seconds", plan.pause_seconds},
                    {"workers", plan.workers},
                    {"shares", plan.shares},
                    {"speeds", plan.speeds},
                    {"moved_objects", plan.moved_objects},
                    {"placement", plan.placement},
                    {"reason", plan.reason}});
  }
  return list;
}

// The members of "results". A Json of them all would search its keys one by one at each insertion,
// and take several times the memory of the text.
void AppendResults(const std::map<std::string, Summary>& results, std::string& text) {
  const char* joint = "";
  for (const auto& [name, summary] : results) {
    text +=
        Text(std::exchange(joint, ","), "\n    ", Dump(name), ": {",
             "\n      \"count\": ", summary.count, ",\n      \"mean\": ", Dump(summary.mean),
             ",\n      \"stddev\": ", Dump(summary.stddev), ",\n      \"min\": ", Dump(summary.min),
             ",\n      \"max\": ", Dump(summary.max), "\n    }");
  }
  if (!results.empty()) text += "\n  ";
}

}  // namespace

std::string HexDigest(uint64_t digest) { return absl::StrFormat("%016x", digest); }

const char* NameOf(StopReason reason) {
  return reason == StopReason::kEndTime ? "end-time" : "no-events";
}

std::string StatisticsJson(const Invocation& invocation, const RunResult& result) {
  Json file = {{"format_version", kStatisticsVersion},
               {"rubato_version", invocation.version},
               {"model", invocation.model},
               {"parameters", invocation.parameters},
               {"flags", invocation.flags},
               {"inputs", invocation.inputs},
               {"digest", HexDigest(result.digest)},
               {"stop_reason", NameOf(result.stop_reason)},
               {"results", Json::object()},
               {"sync", result.sync},
               {"workers", result.per_worker.size()},
               {"wall_seconds", result.wall_seconds},
               {"peak_memory_bytes", result.peak_memory_bytes}};
  if (result.predicted_speedup) {
    file["predicted_speedup"] = *result.predicted_speedup;
    file["simulated_seconds"] = result.simulated_seconds;
  }
  Counts counts = result.counts;
  for (const char* promised : {"null_messages", "null_requests", "deadlocks"}) counts[promised];
  for (const auto& [name, count] : counts) file.emplace(name, count);
  if (!result.plans.empty()) file.emplace("plans", PlansJson(result.plans));
  file["per_worker"] = result.per_worker;

  // Only a key of the outermost object can follow a line end and two spaces.
  constexpr std::string_view kOpening = "\n  \"results\": {";
  const std::string frame = Dump(file) + "\n";
  const size_t inside = frame.find(kOpening) + kOpening.size();
  std::string text = frame.substr(0, inside);
  constexpr size_t kUsualResultBytes = 256;
  text.reserve(frame.size() + kUsualResultBytes * result.results.size());
  AppendResults(result.results, text);
  text.append(frame, inside);
  return text;
}

}  // namespace rubato::internal
