#ifndef RUBATO_MODELS_PUCKS_SECTOR_H_
#define RUBATO_MODELS_PUCKS_SECTOR_H_

#include <cstdint>
#include <tuple>
#include <vector>

#include "models/pucks/motion.h"
#include "models/pucks/table.h"
#include "rubato/model.h"

namespace pucks {

// A sector holds a copy of every disc whose centre is within its reach, and hears of every change
// of course within earshot. The two margins are far wider than any rounding, so no contact is
// missed and no copy is out of date.
inline constexpr double kReach = kRadius + 0.01;
inline constexpr double kEarshot = kReach + 0.01;

struct Alarm {};

// A square of the table. It predicts and carries out the contacts that fall within it, and sends
// its neighbours each Disc that comes near them or changes course near them.
class Sector {
 public:
  Sector() = default;
  explicit Sector(const Place& place) : place_(place) {}

  void Start(rubato::Context& sim);
  void On(rubato::Context& sim, const rubato::Bundle& bundle);
  void Finish(rubato::Context& sim) const;

  // Takes up a course, unless it is old news, and replaces the predictions about its disc.
  void Learn(const Table& table, const Disc& disc, Ticks now);

  RUBATO_FIELDS(place_, alarm_, copies_, predictions_);

 private:
  struct Copy {
    Disc disc;
    Ticks expires;  // When it leaves this sector's reach.
  };

  enum class Kind : uint8_t { kCollision, kBounce, kHandover };

  struct Prediction {
    Ticks time;
    Kind kind;
    uint32_t disc;
    uint32_t other;  // For a collision, the disc with the higher id. Otherwise an axis.

    bool operator>(const Prediction& p) const {
      return std::tie(time.count, kind, disc, other) >
             std::tie(p.time.count, p.kind, p.disc, p.other);
    }
  };

  // Predicts what a disc does if it meets no other, and returns when it leaves.
  Ticks PredictAlone(const Table& table, const Disc& disc, Ticks now);
  void Expect(Prediction prediction, Ticks now);
  void CarryOut(rubato::Context& sim, const Prediction& prediction);
  void Announce(rubato::Context& sim, const Disc& disc, int64_t partner);
  void SetAlarm(rubato::Context& sim);
  Disc Find(rubato::Context& sim, uint32_t id) const;

  Place place_{};
  Ticks alarm_;  // When the latest Alarm is set for.
  std::vector<Copy> copies_;
  std::vector<Prediction> predictions_;  // The earliest is last.
};

}  // namespace pucks

#endif  // RUBATO_MODELS_PUCKS_SECTOR_H_
