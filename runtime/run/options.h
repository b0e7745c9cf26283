#ifndef RUBATO_RUNTIME_RUN_OPTIONS_H_
#define RUBATO_RUNTIME_RUN_OPTIONS_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>

#include "runtime/drivers/layout.h"
#include "runtime/input/parameter_set.h"
#include "runtime/kernel/objects/settings.h"
#include "runtime/system/fault_guard.h"
#include "runtime/tuning/plans.h"

namespace rubato::internal {

// The protocol of a run that has a worker count and no --sync.
inline constexpr const char* kTunedProtocol = "hybrid";

// The runtime's own flags.
struct Options {
  void Declare(ParameterSet& flags);
  static bool DecidesResult(std::string_view flag) {
    return flag == "seed" || flag == "end" || flag == "warm-up" || flag == "details" ||
           flag == "step-limit";
  }

  // These throw InputError if flags conflict.
  std::string ProtocolName() const;
  Layout MakeLayout(bool parallel) const;
  KernelSettings MakeSettings(const Layout& layout, size_t process) const;
  Tuning MakeTuning(const Layout& layout) const;
  // Whether the run is to choose where its objects start, and whether it is to move them later.
  bool PlacesItself() const { return !sync && !placement; }
  bool Replans() const { return replan.value_or(PlacesItself() && !balance); }

  std::optional<std::string> sync;
  std::optional<uint32_t> threads;
  std::optional<uint32_t> processes;
  std::optional<uint32_t> virtual_workers;
  std::optional<uint32_t> threads_per_host;
  std::optional<uint64_t> chaos;
  std::optional<std::string> speeds;
  std::optional<std::string> speed_changes;
  std::optional<double> end;
  std::optional<double> warm_up;
  bool details = true;
  uint64_t seed = 1;
  uint32_t step_limit = 100'000;
  std::optional<std::string> placement;
  std::optional<bool> replan;
  std::optional<std::string> cancellation;
  std::optional<uint32_t> save_every;
  bool risk_free = false;
  std::optional<bool> share_queries;
  bool balance = false;
  std::optional<std::string> memory;
  bool catch_faults = FaultGuard::by_default;
  CostFlags cost_flags;
  std::optional<std::string> log;
  std::optional<std::string> check_log;
  std::string log_objects;
  double log_from = 0;
  std::optional<double> log_to;

  // These are not flags.
  bool trace = false;  // Measure each worker and object, for a report.
  bool has_hosts = false;
  std::optional<uint64_t> forced_plans;  // As --chaos does for plans, on real workers.
  Costs unstated_costs;
  WorkLimit work_limit;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_RUN_OPTIONS_H_
