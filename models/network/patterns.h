#ifndef RUBATO_MODELS_NETWORK_PATTERNS_H_
#define RUBATO_MODELS_NETWORK_PATTERNS_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "models/network/flows.h"

namespace rubato::network {

// Traffic that needs no file of flows.
struct Pattern {
  std::string name;  // poisson, permutation or incast.
  Empirical sizes;
  double load;     // Of poisson: the share of its links' rate that each host offers.
  Ticks duration;  // Likewise, for how long.
  std::optional<int64_t> senders;  // Of incast.
};

// The flows among `hosts`, in the order of their starts. Throws InputError.
std::vector<Flow> Generate(const Pattern& pattern, const Fabric& fabric,
                           std::vector<uint32_t> hosts, Random& random);

}  // namespace rubato::network

#endif  // RUBATO_MODELS_NETWORK_PATTERNS_H_
