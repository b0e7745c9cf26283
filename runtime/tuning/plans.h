#ifndef RUBATO_RUNTIME_TUNING_PLANS_H_
#define RUBATO_RUNTIME_TUNING_PLANS_H_

#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <vector>

#include "runtime/kernel/events/plan.h"
#include "runtime/placement/units.h"
#include "runtime/records/plan_record.h"

namespace rubato::internal {

// Which workers take part in a plan, and which of them holds each object.
struct Arrangement {
  // In rising order, and always from the first worker, which collects the output. Under the plan,
  // and in the tables below, a worker goes by its place in this list.
  std::vector<WorkerId> workers;
  std::vector<WorkerId> owners;          // By object.
  std::vector<WorkerId> created_owners;  // As a Directory takes them.
};

// What the first process settles for an attempt at a run, and the others are told.
struct Setup {
  Arrangement arrangement;
  bool takes_cuts = false;
  bool replans = false;
};

// A plan, with its directory and its topology.
struct PlacedPlan {
  PlacedPlan(const Arrangement& arrangement, Blueprint& blueprint, const Protocol& protocol,
             const KernelSettings& settings, std::span<const double> weights,
             const HostMap& all_hosts, const Cut* start, const LogWriter* log);

  // The number under this plan of one of the run's workers, if it takes part.
  std::optional<WorkerId> NumberOf(WorkerId worker) const;
  bool HoldsObjects(WorkerId worker) const;

  const std::vector<WorkerId> workers;
  const HostMap hosts;
  const Directory directory;
  const Topology topology;
  const Plan plan;
};

// What a batch between two workers costs, in seconds, as far as is known before the run.
struct LinkCosts {
  // The least time from one worker's event to another's.
  double hop() const { return latency + 2 * batch; }
  // Whether a wrong start on all workers would cost more than a start on one.
  bool far() const { return hop() > 10e-6; }

  double latency = 0;
  double batch = 0;  // At each end, as is the next.
  double message = 0;
  double byte = 0;
};

// How a run may change its plan. Only the first worker needs to know.
struct Tuning {
  bool folds = false;  // Plans may leave workers out.
  HostMap hosts;
  LinkCosts links;                // Between hosts, if there are several.
  LinkCosts near;                 // Within a host.
  std::vector<double> weights;    // By worker. One with 0 is to get no object.
  bool shares_memory = true;      // All workers are in one process, under one --memory.
  double stored_bytes = 0;        // About, of all first states.
  double most_moved_bytes = 0;    // In one replan.
  std::optional<uint64_t> chaos;  // A seed for plans that are made at random, for tests.
  PlanRecord first;               // How and why the first plan was chosen.
};

// The plans of one process's workers, which share each.
class Plans {
 public:
  // The first plan's `settings` are those of all.
  Plans(std::shared_ptr<const PlacedPlan> first, const KernelSettings& settings, HostMap hosts,
        bool replans)
      : first_(std::move(first)),
        settings_(settings),
        hosts_(std::move(hosts)),
        replans_(replans) {}

  const std::shared_ptr<const PlacedPlan>& first() const { return first_; }
  const KernelSettings& settings() const { return settings_; }
  bool replans() const { return replans_; }

  // Any thread may call these.
  const Units& units();
  // The plan of this number, which is made unless a worker still holds it.
  std::shared_ptr<const PlacedPlan> Get(uint32_t number, const Arrangement& arrangement);

 private:
  const std::shared_ptr<const PlacedPlan> first_;
  const KernelSettings settings_;
  const HostMap hosts_;
  const bool replans_;
  std::mutex mutex_;
  std::optional<Units> units_;
  std::map<uint32_t, std::weak_ptr<const PlacedPlan>> later_;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_TUNING_PLANS_H_
