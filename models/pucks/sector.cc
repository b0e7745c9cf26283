#include "models/pucks/sector.h"

#include <algorithm>
#include <functional>
#include <string>

namespace pucks {
namespace {

// In a trajectory, these stand in the place of the other disc.
constexpr int64_t kCushion = -1;
constexpr int64_t kStart = -2;

void WriteCourse(rubato::Context& sim, const Disc& disc, int64_t partner) {
  const auto& file = sim.Shared<Table>().trajectories;
  if (!file) return;
  const std::string cause = partner == kStart     ? "start"
                            : partner == kCushion ? "cushion"
                                                  : rubato::Text(partner);
  sim.Write(*file, rubato::Fixed{sim.Now(), 9}, ',', disc.id, ',', disc.position[0], ',',
            disc.position[1], ',', disc.velocity[0], ',', disc.velocity[1], ',', cause, '\n');
}

Place Ahead(Place place, const Disc& disc, size_t axis) {
  place[axis] += disc.velocity[axis] > 0 ? 1 : -1;
  return place;
}

}  // namespace

void Sector::Start(rubato::Context& sim) {
  const auto& table = sim.Shared<Table>();
  if (table.trajectories && place_ == Place{}) {
    sim.Write(*table.trajectories, "time,disc,x,y,vx,vy,cause\n");
  }
  for (const Copy& copy : copies_) {
    if (table.Region(place_).Contains(copy.disc.position)) WriteCourse(sim, copy.disc, kStart);
  }
  SetAlarm(sim);
}

void Sector::On(rubato::Context& sim, const rubato::Bundle& bundle) {
  const Ticks now = sim.NowTicks();
  std::erase_if(copies_, [now](const Copy& copy) { return copy.expires < now; });
  for (const Disc disc : bundle.Of<Disc>()) Learn(sim.Shared<Table>(), disc, now);
  // An alarm cannot be taken back. If its prediction was superseded, it finds nothing due.
  while (!predictions_.empty() && predictions_.back().time <= now) {
    const Prediction due = predictions_.back();
    predictions_.pop_back();
    CarryOut(sim, due);
  }
  SetAlarm(sim);
}

void Sector::Finish(rubato::Context& sim) const {
  const Box region = sim.Shared<Table>().Region(place_);
  for (const Copy& copy : copies_) {
    if (!region.Contains(copy.disc.At(sim.NowTicks()))) continue;
    sim.Record("energy", Dot(copy.disc.velocity, copy.disc.velocity) / 2);
    sim.Record("collisions", copy.disc.collisions);
  }
}

void Sector::Learn(const Table& table, const Disc& disc, Ticks now) {
  auto held = std::ranges::find(copies_, disc.id, [](const Copy& copy) { return copy.disc.id; });
  if (held == copies_.end()) {
    held = copies_.emplace(held);
  } else if (held->disc.since >= disc.since) {
    return;
  }
  std::erase_if(predictions_, [&](const Prediction& old) {
    return old.disc == disc.id || (old.other == disc.id && old.kind == Kind::kCollision);
  });
  *held = {disc, PredictAlone(table, disc, now)};
  const Box region = table.Region(place_);
  for (const Copy& other : copies_) {
    const Ticks time = CollisionTime(disc, other.disc, region);
    if (time == Ticks::Never()) continue;
    const auto [low, high] = std::minmax(disc.id, other.disc.id);
    Expect({time, Kind::kCollision, low, high}, now);
  }
}

Ticks Sector::PredictAlone(const Table& table, const Disc& disc, Ticks now) {
  const Box reach = table.Region(place_, kReach);
  Ticks leaves = Ticks::Never();
  for (const uint32_t axis : {0, 1}) {
    if (disc.velocity[axis] == 0) continue;
    const double edge = disc.velocity[axis] > 0 ? reach.high[axis] : reach.low[axis];
    leaves = std::min(leaves, After(disc.since, disc.TimeTo(axis, edge)));
  }
  for (const uint32_t axis : {0, 1}) {
    if (disc.velocity[axis] == 0) continue;
    const Ticks bounces = BounceTime(disc, axis, table.size, table.Region(place_));
    Expect({bounces, Kind::kBounce, disc.id, axis}, now);
    const Place next = Ahead(place_, disc, axis);
    if (!table.Has(next)) continue;
    const Box theirs = table.Region(next, kReach);
    const double edge = disc.velocity[axis] > 0 ? theirs.low[axis] : theirs.high[axis];
    const Ticks enters = After(disc.since, disc.TimeTo(axis, edge));
    // If it entered before now, that sector has had it from another.
    if (enters >= now && enters < leaves) Expect({enters, Kind::kHandover, disc.id, axis}, now);
  }
  return leaves;
}

void Sector::Expect(Prediction prediction, Ticks now) {
  if (prediction.time == Ticks::Never()) return;
  // All news of this tick must be in before anything is done about it.
  prediction.time = std::max(prediction.time, now + Ticks{1});
  predictions_.insert(
      std::upper_bound(predictions_.begin(), predictions_.end(), prediction, std::greater()),
      prediction);
}

void Sector::CarryOut(rubato::Context& sim, const Prediction& prediction) {
  Disc disc = Find(sim, prediction.disc);
  switch (prediction.kind) {
    case Kind::kCollision: {
      Disc other = Find(sim, prediction.other);
      Collide(disc, other, sim.NowTicks());
      Announce(sim, disc, other.id);
      Announce(sim, other, disc.id);
      break;
    }
    case Kind::kBounce:
      Bounce(disc, prediction.other, sim.NowTicks());
      Announce(sim, disc, kCushion);
      break;
    case Kind::kHandover:
      sim.Send(sim.Shared<Table>().SectorAt(Ahead(place_, disc, prediction.other)), Ticks{}, disc);
      break;
  }
}

void Sector::Announce(rubato::Context& sim, const Disc& disc, int64_t partner) {
  const auto& table = sim.Shared<Table>();
  WriteCourse(sim, disc, partner);
  Learn(table, disc, sim.NowTicks());
  if (table.Region(place_, -2 * kRadius).Contains(disc.position)) return;  // Far from all others.
  table.Around(place_, [&](const Place& place) {
    if (table.Region(place, kEarshot).Contains(disc.position) && place != place_) {
      sim.Send(table.SectorAt(place), Ticks{}, disc);
    }
  });
}

void Sector::SetAlarm(rubato::Context& sim) {
  if (predictions_.empty()) return;
  const Ticks next = predictions_.back().time;
  if (alarm_ > sim.NowTicks() && alarm_ <= next) return;
  alarm_ = next;
  sim.SendAt(sim.Self(), next, Alarm{});
}

Disc Sector::Find(rubato::Context& sim, uint32_t id) const {
  for (const Copy& copy : copies_) {
    if (copy.disc.id == id) return copy.disc;
  }
  sim.Fail("has lost disc ", id);
}

}  // namespace pucks
