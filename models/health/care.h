// The villages and the health centres.

#ifndef RUBATO_MODELS_HEALTH_CARE_H_
#define RUBATO_MODELS_HEALTH_CARE_H_

#include <chrono>
#include <cstdint>
#include <list>
#include <string>
#include <vector>

#include "models/health/tree.h"
#include "rubato/model.h"

namespace health {

using rubato::Context;
using rubato::Ticks;

struct Settings {
  int levels = 4;
  bool feedback = true;
  double arrival_rate = 0.3;
  double assessment = 0.3;
  double treatment = 1;
  double treatable = 0.9;
  bool fixed_times = false;
  double travel = 0.1;
  int64_t compute_us = 0;
  bool census = false;
};

// The names of the results that are kept for each level.
struct WaitNames {
  std::vector<std::string> by_level;
};

struct Illness {};

struct Patient {
  uint32_t home;  // A node.
  Ticks fell_ill;
};

// A centre has finished with a patient.
struct Discharge {
  Patient patient;
  bool treated;
};

struct Homecoming {};

inline void Compute(Context& sim) {
  const std::chrono::microseconds duration(sim.Shared<Settings>().compute_us);
  if (duration.count() > 0) sim.Compute(duration);
}

struct Village {
  uint32_t node = 0;
  int64_t sent = 0;
  int64_t returned = 0;

  static void Start(Context& sim) { AwaitIllness(sim); }

  static void AwaitIllness(Context& sim) {
    sim.Send(sim.Self(), sim.Exponential(1 / sim.Shared<Settings>().arrival_rate), Illness{});
  }

  void On(Context& sim, const Illness& /*illness*/) {
    ++sent;
    sim.Send(CentreAt(node), sim.Shared<Settings>().travel, Patient{node, sim.NowTicks()});
    AwaitIllness(sim);
  }

  // This changes the village's state, but nothing that it sends.
  void On(Context& /*sim*/, const Homecoming& /*homecoming*/) { ++returned; }

  // A handler of the bundle runs once for each event, after those of its messages.
  static void On(Context& sim, const rubato::Bundle& /*bundle*/) { Compute(sim); }

  void Finish(Context& sim) const {
    if (sim.Shared<Settings>().census) {
      sim.Print("village-", node, " sent ", sent, " returned ", returned);
    }
  }
};

struct Centre {
  struct Visit {
    Ticks arrived;
    Ticks duration;
    Discharge outcome;
  };

  uint32_t node = 0;
  uint32_t level = 0;
  uint32_t idle_staff = 0;
  std::list<Visit> waiting = {};  // Mostly empty, and an empty list is copied with no allocation.
  int64_t arrived = 0;
  int64_t treated = 0;
  int64_t referred = 0;

  static double Duration(Context& sim, double mean) {
    return sim.Shared<Settings>().fixed_times ? mean : sim.Exponential(mean);
  }

  // What a patient needs is drawn on arrival, so it does not depend on who is ahead in the queue.
  void On(Context& sim, const Patient& patient) {
    const auto& settings = sim.Shared<Settings>();
    ++arrived;
    const bool treatable = node == kRoot || sim.Bernoulli(settings.treatable);
    double duration = Duration(sim, settings.assessment);
    if (treatable) duration += Duration(sim, settings.treatment);
    const Visit visit{sim.NowTicks(), sim.ToTicks(duration), {patient, treatable}};
    if (idle_staff == 0) {
      waiting.push_back(visit);
    } else {
      --idle_staff;
      Attend(sim, visit);
    }
  }

  void Attend(Context& sim, const Visit& visit) const {
    sim.Record(sim.Shared<WaitNames>().by_level[level],
               sim.ToUnits(sim.NowTicks() - visit.arrived));
    sim.Send(sim.Self(), visit.duration, visit.outcome);
  }

  void On(Context& sim, const Discharge& discharge) {
    const auto& settings = sim.Shared<Settings>();
    const Patient& patient = discharge.patient;
    if (discharge.treated) {
      ++treated;
      sim.Record("illness", sim.ToUnits(sim.NowTicks() - patient.fell_ill));
      if (settings.feedback) sim.Send(VillageAt(patient.home), settings.travel, Homecoming{});
    } else {
      ++referred;
      sim.Send(CentreAt(ParentOf(node)), settings.travel, patient);
    }
    if (waiting.empty()) {
      ++idle_staff;
    } else {
      Attend(sim, waiting.front());
      waiting.pop_front();
    }
  }

  static void On(Context& sim, const rubato::Bundle& /*bundle*/) { Compute(sim); }

  void Finish(Context& sim) const {
    if (sim.Shared<Settings>().census) {
      sim.Print("centre-", node, " arrived ", arrived, " treated ", treated, " referred ", referred,
                " waiting ", waiting.size(), " idle ", idle_staff);
    }
  }
};

}  // namespace health

#endif  // RUBATO_MODELS_HEALTH_CARE_H_
