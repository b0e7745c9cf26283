#ifndef RUBATO_RUNTIME_TUNING_POLICY_H_
#define RUBATO_RUNTIME_TUNING_POLICY_H_

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "runtime/tuning/observation.h"
#include "runtime/tuning/search.h"

namespace rubato::internal {

// Decides when a run is worth a closer look, and which plan it should then take.
//
// Nothing is free: a *study* profiles the events and searches for plans, and a new plan pauses the
// run and may prove worse. So each must be paid for by a forecast gain, or else by the time that
// has passed since the last. Every new plan is checked. One that disappoints is undone, corrects
// later forecasts, and doubles the wait before the next study.
class Policy {
 public:
  struct Decision {
    Candidate candidate;
    std::string reason;
  };

  // What the run has come to.
  struct Situation {
    double now;  // Seconds since it began.
    const Observation& seen;
    const Roster& roster;
    const Candidate& current;
    Conditions conditions;
  };

  Policy(const Tuning& tuning, const Plan& plan, size_t units)
      : tuning_(tuning),
        blueprint_(plan.blueprint),
        memory_(static_cast<double>(plan.settings.memory)),
        units_(units) {}

  // While a new plan is on trial: the way back, if it has failed. It must be `settled` to pass.
  bool on_trial() const { return trial_.has_value(); }
  std::optional<Decision> Check(const Situation& situation, bool settled);

  // Since the last study.
  bool SpeedsHaveChanged(const Roster& roster) const;
  // Whether to study the run for so many `seconds` now.
  bool WantsStudy(const Situation& situation, double seconds);
  // What the search of a study may take, as a Divider counts it.
  double SearchSteps(const Situation& situation) const;
  // After a study. `glance` is how long it takes to see that a plan is bad.
  std::optional<Decision> Choose(const Situation& situation, const Workload& workload,
                                 Search& search, double glance);
  // A decision has been carried out, in so many `seconds` up to `now`.
  void Paused(double seconds, double now);
  // The decision could not be carried out.
  void Refused() {
    trial_.reset();
    patience_ *= 2;
  }

  // Why the last study left all on one worker, if it did.
  std::string TakeRemark() { return std::exchange(remark_, {}); }

 private:
  struct Trial {
    Candidate before;
    double rate_before;
    double forecast_rate;  // With no correction.
    double forecast_pause;
    bool is_guess;    // No gain was forecast.
    bool may_return;  // Not to a plan whose workers have slowed.
  };

  struct Option {
    Candidate candidate;
    double gain = 0;  // In speed, over the current plan.
    double pause = 0;
    double saved = 0;  // Seconds, over the rest of the run.
  };

  // The best for several numbers of workers. The workload now takes so many `seconds`.
  std::vector<Option> Options(const Situation& situation, const Workload& workload, Search& search,
                              double seconds) const;
  bool FitsInMemory(const Candidate& next, const Situation& situation,
                    const Workload& workload) const;
  // The least and the most by which any worker's speed has been multiplied since the last study.
  std::pair<double, double> SpeedRatios(const Roster& roster) const;
  // How many times as long as forecast a plan with so many workers is likely to take.
  double Correction(size_t workers) const;
  double PauseFor(const Candidate& next, const Situation& situation,
                  const Workload& workload) const;
  // Of the whole run at its present rate, as far as is certain.
  double SecondsInAll(const Situation& situation) const;
  double SecondsLeft(const Situation& situation) const;

  bool IsShortOfMemory(const Situation& situation) const;

  const Tuning& tuning_;
  const Blueprint& blueprint_;
  const double memory_;
  const size_t units_;
  std::optional<Trial> trial_;
  std::map<size_t, double> corrections_;  // By the number of workers.
  std::vector<double> known_speeds_;      // At the last study.
  double usual_rate_ = 0;                 // Of events, since then.
  double peak_held_bytes_ = 0;            // Of all workers.
  double studied_at_ = 0;
  double search_steps_ = 0;  // Of the last study.
  double tried_at_ = 0;
  double paused_at_ = 0;
  double pause_ = 0;
  // Real machines also take time for page faults and the like, until a pause has shown how much.
  double pause_correction_ = blueprint_.simulates_clock ? 1 : 4;
  double patience_ = 1;
  double guess_patience_ = 1;
  std::string remark_;
  int dips_ = 0;  // Watches in a row that were well below the usual rate.
  bool has_studied_ = false;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_TUNING_POLICY_H_
