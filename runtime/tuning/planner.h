#ifndef RUBATO_RUNTIME_TUNING_PLANNER_H_
#define RUBATO_RUNTIME_TUNING_PLANNER_H_

#include <chrono>
#include <cstdint>
#include <memory>
#include <optional>
#include <random>

#include "runtime/records/collector.h"
#include "runtime/tuning/observation.h"
#include "runtime/tuning/plan_network.h"
#include "runtime/tuning/plans.h"
#include "runtime/tuning/policy.h"
#include "runtime/tuning/roster.h"

namespace rubato::internal {

// Watches a run from its first worker, and orders the plans that its Policy chooses.
//
// It polls the workers that hold objects: after a *glance*, which is long enough to show that a
// plan is bad, and then ever more seldom. For a study, it also polls those that sleep.
class Planner {
 public:
  Planner(Plans& plans, const Tuning& tuning, PlanNetwork& network, Collector& collector);

  // Call it after each step of the first worker's machine, with the time at which that began.
  void Step(std::chrono::nanoseconds now) {
    if (!start_) Begin();
    if (alarm_ && now >= *alarm_) SendPolls();
  }
  std::optional<std::chrono::nanoseconds> alarm() const { return alarm_; }

  void Hear(WorkerId from, Gauge gauge);
  // The first worker has begun the plan that was ordered, at `time`.
  void PlanBegun(Instant time);

  // For the virtual cluster to charge.
  std::chrono::nanoseconds spent() const { return spent_; }

 private:
  // What the next gauges are for.
  enum class Stage { kBeforeGlance, kGlance, kWatch, kBeforeStudy, kStudy, kUncounted };

  void Begin();
  double Elapsed() const;
  void PollIn(double seconds, Stage stage);
  void SendPolls();
  // Polls the workers that sleep.
  void Survey();
  void Conclude();
  void Watch();
  Observation ObserveStudy();
  std::optional<Policy::Decision> Study(const Policy::Situation& situation);
  // Returns false if the protocol objects.
  bool Carry(Policy::Decision decision);

  double Glance() const;
  double StudySeconds() const;
  Conditions conditions() const;
  std::vector<double> RelativeSpeeds() const;

  Plans& plans_;
  const Tuning& tuning_;
  PlanNetwork& network_;
  Collector& collector_;
  const Units& units_;
  Roster roster_;
  Policy policy_;
  std::shared_ptr<const PlacedPlan> plan_;
  uint32_t plan_number_ = 0;
  Candidate current_;  // Its owners are filled in when they are first needed.
  PlanRecord ordered_;

  std::optional<std::chrono::nanoseconds> start_;
  std::optional<std::chrono::nanoseconds> alarm_;
  Stage stage_ = Stage::kGlance;
  double surveyed_at_ = 0;
  double ordered_at_ = 0;
  double calm_since_ = 0;  // When the plan began.
  size_t awaited_ = 0;
  Gauges gauges_;
  Gauges watched_;  // The last before a study, and before any change of speeds, under this plan.
  std::vector<bool> surveyed_;  // By worker: it was polled in its sleep, and has not answered.
  size_t surveys_ = 0;
  bool are_connected_;
  bool concluded_ = true;
  double event_seconds_ = 0;
  double rate_ = 0;
  std::optional<double> least_round_trip_;
  std::optional<std::mt19937_64> dice_;
  std::chrono::nanoseconds spent_{};
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_TUNING_PLANNER_H_
