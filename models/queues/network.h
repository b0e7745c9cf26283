// The description of a queueing network, which all stations share and none changes.

#ifndef RUBATO_MODELS_QUEUES_NETWORK_H_
#define RUBATO_MODELS_QUEUES_NETWORK_H_

#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "models/common/distribution.h"
#include "models/common/routes.h"
#include "rubato/model.h"

namespace queues {

inline constexpr int64_t kMaxStations = 10'000'000;
inline constexpr int64_t kMaxServers = 1'000'000;
// At the start, in the whole network.
inline constexpr int64_t kMaxCustomers = 100'000'000;
inline constexpr int64_t kUnlimited = std::numeric_limits<int64_t>::max();

// One or more like stations in a row. Customers enter at the first and are routed after the last.
struct Stage {
  rubato::ObjectId first() const { return rubato::ObjectAt(begin); }
  rubato::ObjectId last() const { return rubato::ObjectAt(begin + stations - 1); }

  int64_t begin = 0;  // The index of its first station.
  int64_t stations = 1;
  int64_t servers = 1;
  int64_t capacity = kUnlimited;  // Customers waiting and in service.
  toml_input::Distribution service;
  toml_input::Distribution transit;  // From a departure to the next station.
  toml_input::Routes routes;

  int64_t customers = 0;                             // In each station at the start.
  std::optional<toml_input::Distribution> arrivals;  // The gap between those from outside.
  std::optional<double> first_arrival;

  // Results are named once, not for each visit. A stage without a name has no wait of its own.
  std::string prefix;
  std::string wait_result;
  std::string loss_result;
};

struct Network {
  std::vector<Stage> stages;
  double warm_up = 0;
  double end = 10'000;
};

// Throws InputError.
Network ReadNetwork(rubato::TextFile file);

}  // namespace queues

#endif  // RUBATO_MODELS_QUEUES_NETWORK_H_
