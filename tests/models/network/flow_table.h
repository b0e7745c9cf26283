#ifndef RUBATO_TESTS_MODELS_NETWORK_FLOW_TABLE_H_
#define RUBATO_TESTS_MODELS_NETWORK_FLOW_TABLE_H_

#include <gtest/gtest.h>

#include <cstdint>
#include <map>
#include <sstream>
#include <string>

#include "tests/support/run.h"

namespace rubato::test {

// Times are in picoseconds.
struct FinishedFlow {
  int64_t source;
  int64_t destination;
  int64_t bytes;
  int64_t start;
  int64_t finish;
  bool operator==(const FinishedFlow&) const = default;
};

// What the model has printed, by flow.
inline std::map<int64_t, FinishedFlow> FlowsOf(const Outcome& outcome) {
  EXPECT_EQ(outcome.error(), "");
  std::string text = outcome.output.substr(outcome.output.find('\n') + 1);
  std::erase(text, '.');
  std::istringstream in(text);
  std::map<int64_t, FinishedFlow> flows;
  FinishedFlow flow{};
  char comma = 0;
  for (int64_t number = 0; in >> number >> comma >> flow.source >> comma >> flow.destination >>
                           comma >> flow.bytes >> comma >> flow.start >> comma >> flow.finish;) {
    EXPECT_TRUE(flows.emplace(number, flow).second);
  }
  return flows;
}

inline int64_t CountOf(const Outcome& outcome, const std::string& result) {
  return outcome.result.results.contains(result) ? outcome.result.results.at(result).count : 0;
}

inline Arguments Files(const std::string& topology, const std::string& flows) {
  return {"topology=" + WriteTemporary("topology", topology),
          "flows=" + WriteTemporary("flows", flows)};
}

}  // namespace rubato::test

#endif  // RUBATO_TESTS_MODELS_NETWORK_FLOW_TABLE_H_
