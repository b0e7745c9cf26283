#ifndef RUBATO_RUNTIME_RUN_PREPARED_RUN_H_
#define RUBATO_RUNTIME_RUN_PREPARED_RUN_H_

#include <memory>
#include <optional>
#include <utility>

#include "runtime/drivers/layout.h"
#include "runtime/records/log_writer.h"
#include "runtime/tuning/plans.h"

namespace rubato::internal {

// A run's plans, with all that they refer to but the protocol and the cut. Workers use up its first
// states, so it serves one attempt at a run.
struct PreparedRun {
  PreparedRun(std::unique_ptr<Blueprint> built, Layout workers, const Setup& setup,
              const Protocol& protocol, const KernelSettings& settings, const Cut* start,
              const std::optional<LogSelection>& logged)
      : blueprint(std::move(built)),
        layout(std::move(workers)),
        log(logged ? std::make_unique<LogWriter>(*logged, *blueprint) : nullptr),
        plans(std::make_shared<PlacedPlan>(setup.arrangement, *blueprint, protocol, settings,
                                           layout.weights, layout.hosts(), start, log.get()),
              settings, layout.hosts(), setup.replans) {}

  const Plan& first_plan() const { return plans.first()->plan; }

  const std::unique_ptr<Blueprint> blueprint;
  const Layout layout;
  const std::unique_ptr<LogWriter> log;
  Plans plans;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_RUN_PREPARED_RUN_H_
