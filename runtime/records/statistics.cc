#include "runtime/records/statistics.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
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

template <typename Range, typename Figure>
std::string ListOf(const Range& range, Figure figure) {
  std::string list;
  for (const auto& item : range)
    list += Text(list.empty() ? "" : ", ", Dump(std::invoke(figure, item)));
  return Text("[", list, "]");
}

std::string MembersOf(const RunResult::Detail& detail) {
  std::string text = detail.is_level ? ",\n      \"level\": true" : "";
  const char* joint = ",\n      \"quantiles\": {";
  for (const double share : kReportedShares) {
    text += Text(std::exchange(joint, ", "), '"', share, "\": ", Dump(detail.Quantile(share)));
  }
  const Bars bars = BarsOf(detail);
  text += Text("},\n      \"histogram\": {\"start\": ", Dump(bars.start),
               ", \"width\": ", Dump(bars.width),
               ", \"weights\": ", ListOf(bars.weights, std::identity()), "}");
  if (detail.series.size() < 2) return text;
  using Point = RunResult::Detail::Point;
  text += Text(",\n      \"series\": {\n        \"period\": ", Dump(detail.period));
  for (const auto& [key, figure] : {std::pair("time", &Point::time),
                                    {"weight", &Point::weight},
                                    {"mean", &Point::mean},
                                    {"min", &Point::min},
                                    {"max", &Point::max}}) {
    text += Text(",\n        \"", key, "\": ", ListOf(detail.series, figure));
  }
  return text + "\n      }";
}

// The members of "results". A Json of them all would search its keys one by one at each insertion,
// and take several times the memory of the text.
void WriteResults(const RunResult& result, const Sink& sink) {
  constexpr size_t kPieceBytes = 1 << 16;
  std::string text;
  const char* joint = "";
  for (const auto& [name, summary] : result.results) {
    const auto detail = result.details.find(name);
    text += Text(std::exchange(joint, ","), "\n    ", Dump(name), ": {",
                 "\n      \"count\": ", summary.count, ",\n      \"mean\": ", Dump(summary.mean),
                 ",\n      \"stddev\": ", Dump(summary.stddev),
                 ",\n      \"min\": ", Dump(summary.min), ",\n      \"max\": ", Dump(summary.max),
                 detail != result.details.end() ? MembersOf(detail->second) : "", "\n    }");
    if (text.size() > kPieceBytes) sink(std::exchange(text, {}));
  }
  sink(result.results.empty() ? text : text + "\n  ");
}

}  // namespace

std::string HexDigest(uint64_t digest) { return absl::StrFormat("%016x", digest); }

const char* NameOf(StopReason reason) {
  if (reason == StopReason::kStopped) return "stopped";
  return reason == StopReason::kEndTime ? "end-time" : "no-events";
}

// The width is a power of two, and no less than that of any bucket, so no bar takes more buckets
// than its neighbour by accident.
Bars BarsOf(const RunResult::Detail& detail) {
  constexpr double kMostBars = 32;
  constexpr double kLeastShareOfValue = 1.0 / 64;
  const double least = detail.buckets.front().value;
  const double most = detail.buckets.back().value;
  const auto is_whole = [](const auto& bucket) { return bucket.value == std::floor(bucket.value); };
  const double needed = std::max(
      {most / (kMostBars - 1) - least / (kMostBars - 1),
       std::max(-least, most) * kLeastShareOfValue,
       std::ranges::all_of(detail.buckets, is_whole) ? 1 : std::numeric_limits<double>::min()});
  int exponent = 0;
  const double fraction = std::frexp(needed, &exponent);
  const double width = std::ldexp(1, fraction == 0.5 ? exponent - 1 : exponent);
  const double first = std::floor(least / width);
  Bars bars{std::max(first * width, std::numeric_limits<double>::lowest()), width, {}};
  for (const auto& [value, weight] : detail.buckets) {
    bars.weights.resize(static_cast<size_t>(std::floor(value / width) - first) + 1);
    bars.weights.back() += weight;
  }
  return bars;
}

void WriteStatistics(const Invocation& invocation, const RunResult& result, const Sink& sink,
                     std::string_view more) {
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
  sink(frame.substr(0, inside));
  WriteResults(result, sink);
  const size_t after = frame.find(',', inside) + 1;
  sink(Text(frame.substr(inside, after - inside), more, more.empty() ? "" : ",",
            frame.substr(after)));
}

}  // namespace rubato::internal
