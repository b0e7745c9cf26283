#ifndef RUBATO_RUNTIME_RECORDS_STATISTICS_H_
#define RUBATO_RUNTIME_RECORDS_STATISTICS_H_

#include <cstdint>
#include <map>
#include <string>

#include "runtime/records/run_result.h"

namespace rubato::internal {

// Keys are only ever added. A change of meaning needs a new version.
inline constexpr int kStatisticsVersion = 1;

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

// The statistics file.
std::string StatisticsJson(const Invocation& invocation, const RunResult& result);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_RECORDS_STATISTICS_H_
