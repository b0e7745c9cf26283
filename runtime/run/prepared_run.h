#ifndef RUBATO_RUNTIME_RUN_PREPARED_RUN_H_
#define RUBATO_RUNTIME_RUN_PREPARED_RUN_H_

#include <memory>
#include <span>
#include <utility>

#include "runtime/drivers/layout.h"
#include "runtime/kernel/events/plan.h"
#include "runtime/placement/placement.h"
#include "runtime/records/log_writer.h"

namespace rubato::internal {

// A plan, with all that it refers to but the protocol and the cut. Workers use up its first states,
// so it serves one attempt at a run.
struct PreparedRun {
  PreparedRun(std::unique_ptr<Blueprint> built, Layout workers, std::span<const WorkerId> owners,
              const Protocol& protocol, const KernelSettings& settings, const Cut* start,
              const std::optional<LogSelection>& logged)
      : blueprint(std::move(built)),
        layout(std::move(workers)),
        directory(*blueprint, settings, owners, layout.workers()),
        topology(TopologyOf(*blueprint, directory, settings.balance)),
        log(logged ? std::make_unique<LogWriter>(*logged, *blueprint) : nullptr),
        plan{*blueprint, directory,      topology, protocol,
             settings,   layout.weights, start,    log.get()} {}

  const std::unique_ptr<Blueprint> blueprint;
  const Layout layout;
  const Directory directory;
  const Topology topology;
  const std::unique_ptr<LogWriter> log;
  const Plan plan;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_RUN_PREPARED_RUN_H_
