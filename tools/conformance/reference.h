#ifndef RUBATO_TOOLS_CONFORMANCE_REFERENCE_H_
#define RUBATO_TOOLS_CONFORMANCE_REFERENCE_H_

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "runtime/records/run_result.h"
#include "tools/conformance/scenario.h"

namespace rubato::conformance {

struct Expected {
  std::string output;
  std::optional<std::string> error;  // A part of its text: the time, and how the reason starts.
  int64_t events = 0;
  int64_t cautious_events = 0;  // Those of objects that never speculate.
  int64_t messages = 0;
  StopReason stop_reason = StopReason::kNoEvents;
  bool has_samples = true;
  std::map<std::string, std::vector<double>> samples;
};

// Simulates in the plainest way that the manual's rules allow: one std::map of typed messages, with
// nothing of the kernel and no canonical bytes. It cannot run a workshop.
Expected RunReference(const Scenario& scenario);

}  // namespace rubato::conformance

#endif  // RUBATO_TOOLS_CONFORMANCE_REFERENCE_H_
