#ifndef RUBATO_TOOLS_CONFORMANCE_WORKSHOP_H_
#define RUBATO_TOOLS_CONFORMANCE_WORKSHOP_H_

#include <cstdint>

#include "rubato/toolkit.h"
#include "tools/conformance/actors.h"

namespace rubato::conformance {

// An object of the random models that uses all of the toolkit. Each message starts a job, which
// waits for things in a random way before it spends the message's energy. All that happens goes
// into a hash.

struct KernelApi {
  using Sim = Context;
  using Bundle = rubato::Bundle;
};

// Of the workshop's timer.
struct Lull {};

struct Job {
  int32_t energy = 0;
  int32_t steps = 0;
  uint64_t item = 0;
  Nudge nudge{};
  bool holds = false;

  RUBATO_PROCESS(auto& shop)
    for (; steps > 0; --steps) {
      item = shop.Roll(sim, 9);
      if (item == 0) {
        RUBATO_WAIT(shop.Delay(sim));
      } else if (item == 1 && !holds) {
        item = shop.Roll(sim, 6);
        RUBATO_WAIT(item < 3 ? shop.benches.Request(item) : shop.benches.Preempt(item - 3),
                    shop.Delay(sim));
        holds = self.Which() == 0;
      } else if (item == 2) {
        RUBATO_WAIT(shop.shelf.Put(shop.hash), shop.Delay(sim));
      } else if (item == 3) {
        RUBATO_WAIT(shop.shelf.Get(item), shop.nudges.Get(nudge), shop.Delay(sim));
        energy += std::exchange(nudge.energy, 0);
      } else if (item == 4) {
        RUBATO_WAIT(shop.tank.Get(shop.Roll(sim, 6)), shop.bell.Next(), shop.Delay(sim));
      } else if (item == 5) {
        RUBATO_WAIT(shop.tank.Put(shop.Roll(sim, 6)), shop.Delay(sim));
      } else if (item == 6) {
        RUBATO_WAIT_UNTIL(shop.hash % 3 == 0, shop.Delay(sim));
      } else if (item == 7 && shop.latest != self.id()) {
        RUBATO_WAIT(shop.latest, shop.Delay(sim));
      } else {
        shop.processes.Interrupt(sim, shop.latest);
        RUBATO_WAIT(Ticks{});
      }
      if (self.Preempted()) holds = false;
      if (holds && shop.Roll(sim, 3) == 0) {
        shop.benches.Release(sim);
        holds = false;
      }
      shop.hash = Mix(Mix(shop.hash, item), self.Which());
    }
    shop.load.Add(sim, -1);
    Spender<KernelApi>(sim, shop.hash).Spend(energy);
  RUBATO_END
};

struct Workshop {
  uint64_t hash = 0;
  Processes<Job> processes{};
  ProcessId latest{};
  Resource benches{2, "benches"};
  Store<uint64_t> shelf{1, "shelf"};
  Container tank{8, 4, "tank"};
  Mailbox<Nudge> nudges{};
  Signal bell{};
  Timer quiet{};
  Level load{"load"};
  Nudge nudge{};

  RUBATO_PROCESS()
    Hire(sim, sim.Shared<Scenario>().energy);
    while (true) {
      RUBATO_WAIT(nudges.Get(nudge));
      Hire(sim, nudge.energy);
      RUBATO_WAIT(Delay(sim));
    }
  RUBATO_END

  void On(Context& sim, const Small& small) { Hire(sim, small.energy); }
  void On(Context& sim, const Large& large) { Hire(sim, large.energy); }
  void On(Context& sim, const Ask& ask) const {
    Spender<KernelApi>(sim, Mix(hash, benches.Waiting(sim))).Spend(ask.energy);
  }
  void On(Context& sim, const Permit& /*permit*/) { bell.Fire(sim); }
  void On(Context& /*sim*/, const Use& /*use*/) { quiet.Cancel(); }
  void On(Context& sim, const Relay& /*relay*/) { benches.SetCapacity(sim, 1 + Roll(sim, 3)); }
  void On(Context& sim, const Lull& lull) {
    if (quiet.Expires(sim, lull)) sim.Print(sim.Now(), " lull ", hash);
  }
  void Finish(Context& sim) const { sim.Print(sim.Now(), " closes ", hash, " ", tank.Amount(sim)); }

  void Hire(Context& sim, int32_t energy) {
    load.Add(sim, 1);
    latest = processes.Spawn(Job{energy, Roll(sim, 5)});
    quiet.Start(sim, Delay(sim) * 3, Lull{});
  }
  int32_t Roll(Context& sim, uint64_t sides) {
    hash = Mix(hash, sim.Bits());
    return static_cast<int32_t>((hash >> 8) % sides);
  }
  Ticks Delay(Context& sim) { return {Roll(sim, 1 + sim.Shared<Scenario>().delays)}; }
};

}  // namespace rubato::conformance

#endif  // RUBATO_TOOLS_CONFORMANCE_WORKSHOP_H_
