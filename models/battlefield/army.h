// An army creates its units and gives their orders. It lasts for the whole run and knows which of
// them are left, so it is also where the enemy's radars send their pulses.

#ifndef RUBATO_MODELS_BATTLEFIELD_ARMY_H_
#define RUBATO_MODELS_BATTLEFIELD_ARMY_H_

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "models/battlefield/roads.h"
#include "models/battlefield/scenario.h"
#include "models/battlefield/unit.h"

namespace battlefield {

struct Army {
  struct Member {
    ObjectId id;
    uint32_t number;
  };
  // A strip of the field, in kilometres from the army's own edge.
  struct Zone {
    double near;
    double far;
  };

  static constexpr Zone kCamp = {0, 10};
  static constexpr Zone kFront = {38, 48};
  // A brigade in the middle, two regiments and four battalions, over and over along the front.
  static constexpr std::array<uint32_t, 7> kBattalions = {1, 2, 1, 4, 1, 2, 1};

  Side side{};
  std::optional<rubato::FileId> map = {};
  std::vector<Member> members = {};

  void Start(Context& sim) {
    const auto& settings = sim.Shared<Settings>();
    if (map) sim.Write(*map, sim.Shared<Roads>().Describe(sim));
    const uint32_t battalion = side == Side::kBlue ? settings.blue : settings.red;
    for (uint32_t number = 0; number < settings.units; ++number) {
      const Unit unit(side, number, battalion * kBattalions[number % kBattalions.size()],
                      PickNode(sim, number, kCamp));
      const ObjectId id = sim.Create(UnitName(side, number), kSignal, unit);
      sim.Send(id, kSignal, Order{.goal = PickNode(sim, number, kFront), .engage = true});
      members.push_back({id, number});
    }
    sim.SendAt(sim.Self(), settings.withdraw, Withdrawal{});
  }

  // Each unit keeps to a lane of its own, from west to east.
  uint32_t PickNode(Context& sim, uint32_t number, Zone zone) const {
    const double depth = sim.Uniform(zone.near, zone.far);
    const double y = (number + sim.Uniform()) * kFarCorner.y / sim.Shared<Settings>().units;
    return sim.Shared<Roads>().NodeNear({side == Side::kBlue ? depth : kFarCorner.x - depth, y});
  }

  void On(Context& sim, const Withdrawal& /*withdrawal*/) const {
    for (const Member& member : members) {
      const uint32_t goal = PickNode(sim, member.number, kCamp);
      sim.Send(member.id, kSignal, Order{.goal = goal, .engage = false});
    }
  }

  void On(Context& sim, const Pulse& pulse) const {
    for (const Member& member : members) sim.Send(member.id, kSignal, pulse);
  }

  void On(Context& sim, const Loss& /*loss*/) {
    std::erase_if(members, [&](const Member& member) { return member.id == sim.Sender(); });
  }

  static void On(Context& sim, const rubato::Bundle& /*bundle*/) { Compute(sim); }

  void Finish(Context& sim) const { sim.Print("end ", NameOf(side), " counts ", members.size()); }
};

}  // namespace battlefield

#endif  // RUBATO_MODELS_BATTLEFIELD_ARMY_H_
