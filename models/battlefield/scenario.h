// What all objects share: the settings, the messages and the delays. One round of fire is
//
//   radar -Pulse-> enemy army -Pulse-> its units -Echo-> radar -Contact-> unit -Salvo-> enemy unit
//
// and every handler on the way is const, up to the one that takes the losses.
//
// Units and radars are created and destroyed, and a message to one that is gone is an error. So
// each first stops whatever could lead to a new message, and then outlasts those under way.

#ifndef RUBATO_MODELS_BATTLEFIELD_SCENARIO_H_
#define RUBATO_MODELS_BATTLEFIELD_SCENARIO_H_

#include <chrono>
#include <cstdint>
#include <string>

#include "models/battlefield/roads.h"
#include "rubato/model.h"

namespace battlefield {

using rubato::Context;
using rubato::ObjectId;
using rubato::Text;
using rubato::Ticks;

struct Settings {
  uint32_t units = 7;
  uint32_t blue = 100;
  uint32_t red = 100;
  double range = 25;
  double sweep = 1;
  double detect = 0.8;
  double hit = 0.002;
  double withdraw = 600;
  int64_t compute_us = 0;
  bool trace = false;
};

inline constexpr int64_t kTicksPerMinute = 1000;
inline constexpr Ticks kSignal{100};  // The delay of all between two objects, except a salvo.
inline constexpr Ticks kFlight{500};

// The longest that a message to a unit can follow its last echo: Echo, Contact and Salvo.
inline constexpr Ticks kWreckLasts = kSignal * 2 + kFlight;
// The echoes of one sweep are back before the next.
inline constexpr double kLeastSweep = 0.5;
static_assert((kSignal * 3).count < kLeastSweep * kTicksPerMinute);

enum class Side : uint8_t { kBlue, kRed };

inline Side EnemyOf(Side side) { return side == Side::kBlue ? Side::kRed : Side::kBlue; }
inline ObjectId ArmyOf(Side side) { return rubato::ObjectAt(static_cast<size_t>(side)); }
inline const char* NameOf(Side side) { return side == Side::kBlue ? "blue" : "red"; }
inline std::string UnitName(Side side, uint32_t number) { return Text(NameOf(side), '-', number); }

struct Order {
  uint32_t goal;  // A node.
  bool engage;    // Whether to set up a radar there.
};
struct Withdrawal {};
struct Arrival {};

struct Sweep {};
struct StandDown {};
struct Pulse {
  ObjectId radar;
  Point origin;
};
struct Echo {
  uint32_t metres;  // Comes first, so a bundle starts with the nearest.
  uint32_t unit;
};
struct Contact {
  uint32_t unit;
};
struct Salvo {
  uint32_t shells;
};
struct Loss {};

inline void Compute(Context& sim) {
  const std::chrono::microseconds duration(sim.Shared<Settings>().compute_us);
  if (duration.count() > 0) sim.Compute(duration);
}

}  // namespace battlefield

#endif  // RUBATO_MODELS_BATTLEFIELD_SCENARIO_H_
