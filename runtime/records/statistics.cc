#include "runtime/records/statistics.h"

#include <nlohmann/json.hpp>

#include "absl/strings/str_format.h"

namespace rubato::internal {

std::string HexDigest(uint64_t digest) { return absl::StrFormat("%016x", digest); }

const char* NameOf(StopReason reason) {
  return reason == StopReason::kEndTime ? "end-time" : "no-events";
}

std::string StatisticsJson(const Invocation& invocation, const RunResult& result) {
  using Json = nlohmann::ordered_json;
  Json results = Json::object();
  for (const auto& [name, summary] : result.results) {
    results[name] = {{"count", summary.count},
                     {"mean", summary.mean},
                     {"stddev", summary.stddev},
                     {"min", summary.min},
                     {"max", summary.max}};
  }
  Json file = {{"format_version", kStatisticsVersion},
               {"rubato_version", invocation.version},
               {"model", invocation.model},
               {"parameters", invocation.parameters},
               {"flags", invocation.flags},
               {"inputs", invocation.inputs},
               {"digest", HexDigest(result.digest)},
               {"stop_reason", NameOf(result.stop_reason)},
               {"results", results},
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
  file["per_worker"] = result.per_worker;
  return file.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace rubato::internal
