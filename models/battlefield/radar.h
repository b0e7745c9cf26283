// A radar exists while its unit holds a position at the front.

#ifndef RUBATO_MODELS_BATTLEFIELD_RADAR_H_
#define RUBATO_MODELS_BATTLEFIELD_RADAR_H_

#include "models/battlefield/scenario.h"

namespace battlefield {

struct Radar {
  ObjectId unit{};
  ObjectId enemy{};
  Point position;
  bool active = true;

  void Start(Context& sim) const { On(sim, Sweep{}); }

  // By the time of a sweep, the last one's echoes are back, and so the radar is free to go.
  void On(Context& sim, const Sweep& /*sweep*/) const {
    if (!active) return sim.Destroy(sim.Self(), kSignal);
    sim.Send(enemy, kSignal, Pulse{sim.Self(), position});
    sim.Send(sim.Self(), sim.Shared<Settings>().sweep, Sweep{});
  }

  void On(Context& /*sim*/, const StandDown& /*stand_down*/) { active = false; }

  // The echoes of a sweep arrive together.
  void On(Context& sim, const rubato::Bundle& bundle) const {
    Compute(sim);
    const rubato::Received<Echo> echoes = bundle.Of<Echo>();
    if (!active || echoes.empty()) return;
    sim.Record("echoes", echoes.size());
    sim.Send(unit, kSignal, Contact{echoes[0].unit});
  }
};

}  // namespace battlefield

#endif  // RUBATO_MODELS_BATTLEFIELD_RADAR_H_
