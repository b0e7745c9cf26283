#include "models/queues/row.h"

#include <algorithm>

namespace queues {
namespace {

constexpr double kDefaultVisits = 6e6;
// One tick, so that the links have a lookahead. The mean stays as it was.
constexpr double kLeastService = 1e-9;
// At 1 there is no steady state, and just below it the queue is too long to set up.
constexpr double kMaxStationaryUtilization = 0.9999;

}  // namespace

Network NetworkOf(const Row& row) {
  Stage stage;
  stage.stations = row.stations;
  stage.servers = row.servers;
  stage.service = toml_input::Distribution::Exponential(1 / row.service_rate, kLeastService);
  stage.arrivals = toml_input::Distribution::Exponential(1 / row.arrival_rate);
  // An overloaded station books departures far past the end, and those too must be within range.
  const double load = row.arrival_rate / row.service_rate;
  const double latest = toml_input::kMaxTime / std::max(1.0, load / row.servers);
  const double end = kDefaultVisits / (row.arrival_rate * row.stations);
  return {.stages = {stage}, .end = std::min(end, latest)};
}

FirstCustomers::FirstCustomers(const Row& row) : servers_(row.servers) {
  const double load = row.arrival_rate / row.service_rate;
  const double utilization = load / row.servers;
  if (!row.stationary || utilization > kMaxStationaryUtilization) return;
  load_ = load;
  double erlang_b = 1;
  for (int64_t n = 1; n <= servers_; ++n) erlang_b = load * erlang_b / (n + load * erlang_b);
  all_busy_ = erlang_b / (1 - utilization * (1 - erlang_b));
  const double each = load + all_busy_ * utilization / (1 - utilization);
  if (each * row.stations > kMaxCustomers) {
    throw rubato::InputError("the row's steady state holds ", rubato::Fixed{each * row.stations, 0},
                             " customers, and a network may start with at most ", kMaxCustomers,
                             "; lower stations or arrival_rate, or give stationary=false");
  }
}

int64_t FirstCustomers::Draw(rubato::Random& random) const {
  if (random.Bernoulli(all_busy_)) return servers_ + random.Geometric(1 - load_ / servers_);
  // The load is below the number of servers, so more than a third of these draws are too.
  while (true) {
    const int64_t busy = random.Poisson(load_);
    if (busy < servers_) return busy;
  }
}

}  // namespace queues
