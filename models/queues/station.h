// A station books each customer as it arrives and at once sends it on, for the time at which it
// will reach the next one. So a visit costs one event.

#ifndef RUBATO_MODELS_QUEUES_STATION_H_
#define RUBATO_MODELS_QUEUES_STATION_H_

#include <algorithm>
#include <cstdint>

#include "models/queues/network.h"
#include "models/queues/servers.h"
#include "rubato/model.h"

namespace queues {

struct Customer {
  Ticks entered;  // The network. It is negative for those who were there at the start.
};

// A station's note to itself that a customer comes from outside.
struct Arrival {};

template <typename Servers>
struct Station {
  uint32_t stage_index = 0;
  uint32_t first_customers = 0;
  Servers servers{};

  // Since the warm-up.
  int64_t visits = 0;
  double waited = 0;
  double booked = 0;

  void Start(rubato::Context& sim) {
    const Stage& stage = StageOf(sim);
    for (uint32_t i = 0; i < first_customers; ++i) Serve(sim, stage, Customer{Ticks{-1}});
    if (!stage.arrivals || sim.Self() != stage.first()) return;
    const double first = stage.first_arrival ? *stage.first_arrival : stage.arrivals->Draw(sim);
    sim.Send(sim.Self(), first, Arrival{});
  }

  void On(rubato::Context& sim, const Arrival& /*arrival*/) {
    sim.Send(sim.Self(), StageOf(sim).arrivals->Draw(sim), Arrival{});
    On(sim, Customer{sim.NowTicks()});
  }

  void On(rubato::Context& sim, const Customer& customer) {
    const Stage& stage = StageOf(sim);
    const Ticks start = Serve(sim, stage, customer);
    if (sim.NowTicks() < sim.WarmUpTicks()) return;
    const bool lost = start == Ticks::Never();
    if (stage.capacity != kUnlimited) sim.Record(stage.loss_result, lost ? 1 : 0);
    if (lost) return;
    const double wait = sim.ToUnits(start - sim.NowTicks());
    ++visits;
    waited += wait;
    sim.Record("wait", wait);
    if (!stage.wait_result.empty()) sim.Record(stage.wait_result, wait);
  }

  void Finish(rubato::Context& sim) const {
    const Stage& stage = StageOf(sim);
    const double span = sim.ToUnits(sim.NowTicks() - sim.WarmUpTicks());
    if (span <= 0) return;
    sim.Record(stage.prefix + "throughput", static_cast<double>(visits) / span);
    sim.Record(stage.prefix + "queue_length", waited / span);
    const double busy = (booked - servers.Backlog(sim)) / span;
    if (stage.servers == kUnlimited) {
      sim.Record(stage.prefix + "in_service", busy);
    } else {
      sim.Record(stage.prefix + "utilization", busy / static_cast<double>(stage.servers));
    }
  }

 private:
  const Stage& StageOf(const rubato::Context& sim) const {
    return sim.Shared<Network>().stages[stage_index];
  }

  // Returns when its service starts, or Never if there is no room.
  Ticks Serve(rubato::Context& sim, const Stage& stage, const Customer& customer) {
    const Ticks service = sim.ToTicks(stage.service.Draw(sim));
    const Ticks start = servers.Book(stage, sim.NowTicks(), service);
    if (start == Ticks::Never()) return start;
    const Ticks departure = start + service;
    sim.Check(departure != Ticks::Never(), "its queue reaches past the range of time");
    booked += sim.ToUnits(std::clamp(departure - sim.WarmUpTicks(), Ticks{}, service));
    SendOn(sim, stage, customer, departure);
    return start;
  }

  static void SendOn(rubato::Context& sim, const Stage& stage, const Customer& customer,
                     Ticks departure) {
    rubato::ObjectId next = rubato::ObjectAt(rubato::Index(sim.Self()) + 1);
    if (sim.Self() == stage.last()) {
      const auto* route = stage.routes.Draw(sim);
      if (route == nullptr) return Leave(sim, customer, departure);
      next = sim.Shared<Network>().stages[route->to].first();
    }
    sim.SendAt(next, departure + sim.ToTicks(stage.transit.Draw(sim)), customer);
  }

  static void Leave(rubato::Context& sim, const Customer& customer, Ticks departure) {
    if (customer.entered < sim.WarmUpTicks()) return;
    sim.Record("sojourn", sim.ToUnits(departure - customer.entered));
  }
};

}  // namespace queues

#endif  // RUBATO_MODELS_QUEUES_STATION_H_
