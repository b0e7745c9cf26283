#ifndef RUBATO_MODELS_NETWORK_FLOWS_H_
#define RUBATO_MODELS_NETWORK_FLOWS_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "models/network/fabric.h"
#include "rubato/toolkit.h"

namespace rubato::network {

inline constexpr int64_t kMostFlows = 10'000'000;
inline constexpr int64_t kMostPackets = 500'000'000;  // Of a flow.

struct Flow {
  uint32_t source = 0;
  uint32_t destination = 0;
  int64_t bytes = 0;
  Ticks start;
  uint32_t line = 0;  // In its file, if it has one.
  // Routes fills in these two: where its steps begin, and how many links it crosses.
  uint32_t first_step = 0;
  uint32_t hops = 0;
  uint32_t rank = 0;  // Its number among the flows to its destination.
};

std::vector<Flow> ReadFlows(const TextFile& file, const Fabric& fabric, int64_t most_bytes,
                            std::vector<std::string>& notes);

// Lines of a size in bytes, and the percentage of flows that are no larger.
Empirical ReadSizes(const TextFile& file, int64_t most_bytes, std::vector<std::string>& notes);

}  // namespace rubato::network

#endif  // RUBATO_MODELS_NETWORK_FLOWS_H_
