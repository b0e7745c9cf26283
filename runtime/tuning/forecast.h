#ifndef RUBATO_RUNTIME_TUNING_FORECAST_H_
#define RUBATO_RUNTIME_TUNING_FORECAST_H_

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "runtime/tuning/plans.h"
#include "runtime/tuning/workload.h"

namespace rubato::internal {

// What a forecast takes from the run.
struct Conditions {
  LinkCosts links;     // Between hosts, if there are several.
  double quantum = 0;  // In seconds.
  bool optimistic = false;
  std::optional<LinkCosts>
      near;  // Within a host, if there are several, and some have several workers.
};

// How long a workload would take on some workers. It is rough: it serves to rank plans, and the
// planner corrects it by what it then measures.
struct Forecast {
  // `parts` has the worker of each unit, as a place in `speeds` and in `hosts`.
  Forecast(const Workload& workload, std::span<const uint32_t> parts,
           std::span<const double> speeds, const HostMap& hosts, const Conditions& conditions);

  double seconds = 0;
  double crossing_messages = 0;
  // By worker, in seconds of a usual core: its events, and what it spends on messages and batches.
  std::vector<double> work;
  std::vector<double> overhead;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_TUNING_FORECAST_H_
