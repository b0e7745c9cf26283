// A battalion, a regiment or a brigade: it drives where it is ordered, fires and takes losses.

#ifndef RUBATO_MODELS_BATTLEFIELD_UNIT_H_
#define RUBATO_MODELS_BATTLEFIELD_UNIT_H_

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "models/battlefield/radar.h"
#include "models/battlefield/roads.h"
#include "models/battlefield/scenario.h"

namespace battlefield {

class Unit {
 public:
  Unit() = default;
  Unit(Side side, uint32_t number, uint32_t guns, uint32_t node)
      : side_(side), number_(number), guns_(guns), from_(node), to_(node) {}

  void Start(Context& sim) const { Report(sim, "forms ", to_, ' ', guns_); }

  // A unit that is on a road drives to its end, and takes the new route from there.
  void On(Context& sim, const Order& order) {
    if (wrecked()) return;
    CloseRadar(sim);
    engage_ = order.engage;
    route_ = sim.Shared<Roads>().Route(to_, order.goal);
    Ticks time;
    for (const Leg& leg : route_) time = time + leg.time;
    sim.Record("route_minutes", sim.ToUnits(time));
    Report(sim, "routes ", to_, ' ', order.goal, ' ', rubato::Fixed{sim.ToUnits(time)});
    if (!moving()) Proceed(sim);
  }

  void On(Context& sim, const Arrival& /*arrival*/) {
    from_ = to_;
    if (!wrecked()) Proceed(sim);
  }

  void On(Context& sim, const Pulse& pulse) const {
    const auto& settings = sim.Shared<Settings>();
    const double distance = Distance(Position(sim), pulse.origin);
    if (wrecked() || distance > settings.range || !sim.Bernoulli(settings.detect)) return;
    sim.Send(pulse.radar, kSignal, Echo{static_cast<uint32_t>(distance * 1000), number_});
  }

  void On(Context& sim, const Contact& contact) const {
    if (!radar_) return;
    const std::string target = UnitName(EnemyOf(side_), contact.unit);
    sim.Send(sim.Named(target), kFlight, Salvo{guns_});
    sim.Record("shells", guns_);
    Trace(sim, "fires ", target, ' ', guns_);
  }

  void On(Context& sim, const Salvo& salvo) {
    const int64_t hits = sim.Binomial(salvo.shells, sim.Shared<Settings>().hit);
    const auto lost = static_cast<uint32_t>(std::min<int64_t>(hits, guns_));
    if (lost == 0) return;
    guns_ -= lost;
    Trace(sim, "loses ", lost);
    if (!wrecked()) return;
    Report(sim, "falls");
    CloseRadar(sim);
    // The army stops passing on orders and pulses. The unit's own Arrival may still be to come.
    sim.Send(ArmyOf(side_), kSignal, Loss{});
    sim.Destroy(sim.Self(), std::max(kWreckLasts, arrives_ - sim.NowTicks()));
  }

  // A handler of the bundle runs once for each event, after those of its messages.
  static void On(Context& sim, const rubato::Bundle& /*bundle*/) { Compute(sim); }

  void Finish(Context& sim) const {
    if (wrecked()) return;
    sim.Record(Text(NameOf(side_), "_guns"), guns_);
    sim.Print("end ", UnitName(side_, number_), " survives ", guns_);
  }

  RUBATO_FIELDS(side_, number_, guns_, from_, to_, left_, arrives_, route_, engage_, radar_);

 private:
  bool wrecked() const { return guns_ == 0; }
  bool moving() const { return from_ != to_; }

  // The state does not change along a road, so a query works the position out.
  Point Position(const Context& sim) const {
    const Point a = sim.Shared<Roads>().Position(from_);
    const Point b = sim.Shared<Roads>().Position(to_);
    if (!moving()) return b;
    const double done = sim.ToUnits(sim.NowTicks() - left_) / sim.ToUnits(arrives_ - left_);
    return {a.x + (b.x - a.x) * done, a.y + (b.y - a.y) * done};
  }

  void Proceed(Context& sim) {
    if (route_.empty()) return Halt(sim);
    to_ = route_.back().to;
    left_ = sim.NowTicks();
    arrives_ = left_ + route_.back().time;
    route_.pop_back();
    sim.SendAt(sim.Self(), arrives_, Arrival{});
    Trace(sim, "drives ", from_, ' ', to_);
  }

  void Halt(Context& sim) {
    Report(sim, "halts ", to_);
    if (!engage_) return;
    radar_ = sim.Create(Text(NameOf(side_), "-radar-", number_), kSignal,
                        Radar{sim.Self(), ArmyOf(EnemyOf(side_)), Position(sim)});
  }

  // This is the last message that a unit sends to its radar.
  void CloseRadar(Context& sim) {
    if (radar_) sim.Send(*radar_, kSignal, StandDown{});
    radar_.reset();
  }

  template <typename... Pieces>
  void Report(Context& sim, const Pieces&... pieces) const {
    sim.Print(rubato::Fixed{sim.Now()}, ' ', UnitName(side_, number_), ' ', pieces...);
  }
  template <typename... Pieces>
  void Trace(Context& sim, const Pieces&... pieces) const {
    if (sim.Shared<Settings>().trace) Report(sim, pieces...);
  }

  Side side_{};
  uint32_t number_ = 0;
  uint32_t guns_ = 0;
  // The road that it is on. At rest, both ends are the same.
  uint32_t from_ = 0;
  uint32_t to_ = 0;
  Ticks left_;
  Ticks arrives_;
  std::vector<Leg> route_;  // What is left after this road, last first.
  bool engage_ = false;
  std::optional<ObjectId> radar_;
};

}  // namespace battlefield

#endif  // RUBATO_MODELS_BATTLEFIELD_UNIT_H_
