#ifndef RUBATO_RUNTIME_RECORDS_STATISTICS_H_
#define RUBATO_RUNTIME_RECORDS_STATISTICS_H_

#include <array>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "runtime/records/output_merger.h"
#include "runtime/records/run_result.h"

namespace rubato::internal {

// Keys are only ever added. A change of meaning needs a new version.
inline constexpr int kStatisticsVersion = 1;

// The quantiles that files and tables give.
inline constexpr std::array kReportedShares = {0.5, 0.9, 0.99, 0.999};

// What was typed to start a run, with the defaults filled in.
struct Invocation {
  std::string version;
  std::string model;
  std::map<std::string, std::string> parameters;
  std::map<std::string, std::string> flags;
  std::map<std::string, std::string> inputs;  // A checksum of each file that Build read.
};

std::string HexDigest(uint64_t digest);
const char* NameOf(StopReason reason);

// A histogram. Bar i has the weight of the values from start + i * width up to the next bar's.
struct Bars {
  double start;
  double width;
  std::vector<double> weights;
};
Bars BarsOf(const RunResult::Detail& detail);

// Writes the statistics file, in pieces. `more` is further members of its object, as JSON.
void WriteStatistics(const Invocation& invocation, const RunResult& result, const Sink& sink,
                     std::string_view more = "");

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_RECORDS_STATISTICS_H_
