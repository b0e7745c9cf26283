#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <sstream>
#include <string>
#include <tuple>
#include <vector>

#include "models/pucks/motion.h"
#include "models/pucks/sector.h"
#include "models/pucks/table.h"
#include "tests/support/run.h"

namespace rubato::test {
namespace {

using pucks::Disc;
using pucks::Vector;
using testing::HasSubstr;

constexpr int kCushion = -1;

// A line of the trajectory file.
struct Course {
  double time = 0;
  int disc = 0;
  double x = 0;
  double y = 0;
  double vx = 0;
  double vy = 0;
  int partner = kCushion;

  Course At(double later) const {
    return {later, disc, x + vx * (later - time), y + vy * (later - time), vx, vy, partner};
  }
  bool operator==(const Course&) const = default;
};

void Sort(std::vector<Course>& courses) {
  std::sort(courses.begin(), courses.end(), [](const Course& a, const Course& b) {
    return std::tie(a.time, a.disc) < std::tie(b.time, b.disc);
  });
}

std::string TrajectoryPath() { return testing::TempDir() + "trajectories.csv"; }

struct Trajectories {
  // Reads what the run wrote.
  explicit Trajectories(const Outcome& outcome) {
    EXPECT_TRUE(outcome.ok()) << outcome.error();
    std::string text = ReadWhole(TrajectoryPath());
    std::replace(text.begin(), text.end(), ',', ' ');
    std::istringstream in(text);
    std::string cause;
    std::getline(in, cause);
    EXPECT_EQ(cause, "time disc x y vx vy cause");
    for (Course c; in >> c.time >> c.disc >> c.x >> c.y >> c.vx >> c.vy >> cause;) {
      c.partner = cause == "start" || cause == "cushion" ? kCushion : std::stoi(cause);
      (cause == "start" ? starts : changes).push_back(c);
    }
    Sort(starts);
    Sort(changes);
  }

  std::vector<Course> starts;
  std::vector<Course> changes;
};

Outcome Play(const Arguments& arguments) {
  return Simulate("pucks", With(arguments, {"trajectories=" + TrajectoryPath()}));
}

// Shares nothing with the model. It moves all discs to each next contact, in continuous time.
std::vector<Course> Textbook(std::vector<Course> discs, double side, double end) {
  std::vector<Course> changes;
  for (double now = 0;;) {
    std::tuple<double, int, int> first = {std::numeric_limits<double>::infinity(), 0, 0};
    for (const Course& p : discs) {
      if (p.vx != 0)
        first = std::min(first, {((p.vx > 0 ? side - .5 : .5) - p.x) / p.vx, p.disc, -1});
      if (p.vy != 0)
        first = std::min(first, {((p.vy > 0 ? side - .5 : .5) - p.y) / p.vy, p.disc, -2});
      for (int j = 0; j < p.disc; ++j) {
        const Course& q = discs[j];
        const double a = std::pow(p.vx - q.vx, 2) + std::pow(p.vy - q.vy, 2);
        const double b = 2 * ((p.x - q.x) * (p.vx - q.vx) + (p.y - q.y) * (p.vy - q.vy));
        const double c = std::pow(p.x - q.x, 2) + std::pow(p.y - q.y, 2) - 1;
        if (b >= 0 || b * b <= 4 * a * c) continue;
        first = std::min(first, {(-b - std::sqrt(b * b - 4 * a * c)) / (2 * a), p.disc, j});
      }
    }
    const auto [delay, i, j] = first;
    now += delay;
    if (now >= end) break;
    for (Course& disc : discs) disc = disc.At(now);
    Course& p = discs[i];
    p.partner = std::max(j, kCushion);
    if (j < 0) {
      (j == -1 ? p.vx : p.vy) *= -1;
    } else {
      Course& q = discs[j];
      const double angle = std::atan2(q.y - p.y, q.x - p.x);
      const double exchanged = (p.vx - q.vx) * std::cos(angle) + (p.vy - q.vy) * std::sin(angle);
      p.vx -= exchanged * std::cos(angle);
      p.vy -= exchanged * std::sin(angle);
      q.vx += exchanged * std::cos(angle);
      q.vy += exchanged * std::sin(angle);
      q.partner = i;
      changes.push_back(q);
    }
    changes.push_back(p);
  }
  Sort(changes);
  return changes;
}

// Rounding errors grow with every collision, so a long run can be compared only with the model's
// own arithmetic. This has no sectors, copies or stored predictions: it tries all pairs each time.
std::vector<Course> AllPairs(const std::vector<Course>& starts, const Vector& size, double end) {
  std::vector<Disc> discs;
  discs.reserve(starts.size());
  for (const Course& c : starts) {
    discs.push_back({static_cast<uint32_t>(c.disc), 0, {}, {c.x, c.y}, {c.vx, c.vy}});
  }
  const pucks::Box table = {{0, 0}, size};
  std::vector<Course> changes;
  while (true) {
    std::tuple<int64_t, bool, int, int> first = {Ticks::Never().count, false, 0, 0};
    const auto consider = [&](Ticks time, bool bounce, int disc, int other) {
      if (time.count <= std::get<0>(first))
        first = std::min(first, {time.count, bounce, disc, other});
    };
    for (int i = 0; i < std::ssize(discs); ++i) {
      for (const int axis : {0, 1})
        consider(BounceTime(discs[i], axis, size, table), true, i, axis);
      for (int j = 0; j < i; ++j) consider(CollisionTime(discs[j], discs[i], table), false, j, i);
    }
    const auto [tick, bounce, i, j] = first;
    const double time = static_cast<double>(tick) / 1e9;
    if (time >= end) break;
    const auto note = [&](const Disc& d, int partner) {
      changes.push_back({time, static_cast<int>(d.id), d.position[0], d.position[1], d.velocity[0],
                         d.velocity[1], partner});
    };
    if (bounce) {
      Bounce(discs[i], j, Ticks{tick});
    } else {
      Collide(discs[i], discs[j], Ticks{tick});
      note(discs[j], i);
    }
    note(discs[i], bounce ? kCushion : j);
  }
  Sort(changes);
  return changes;
}

double Energy(const std::vector<Course>& discs) {
  double energy = 0;
  for (const Course& disc : discs) energy += (disc.vx * disc.vx + disc.vy * disc.vy) / 2;
  return energy;
}

// No disc jumps, leaves the table or overlaps another at any time, and the energy stays.
void ExpectLawful(const Trajectories& run, const Vector& size, double end) {
  constexpr double kSlack = 1e-6;
  std::vector<Course> discs = run.starts;
  double nearest = 1;
  // Follows a course that ends at `time` against the present course of every other disc.
  const auto follow = [&](const Course& course, double time) {
    for (const Course& other : discs) {
      if (other.disc == course.disc) continue;
      const double from = std::max(course.time, other.time);
      const Course p = course.At(from);
      const Course q = other.At(from);
      const double vx = p.vx - q.vx;
      const double vy = p.vy - q.vy;
      const double best = -((p.x - q.x) * vx + (p.y - q.y) * vy) / (vx * vx + vy * vy + 1e-300);
      const double t = std::clamp(best, 0.0, time - from);
      nearest = std::min(nearest, std::hypot(p.x - q.x + vx * t, p.y - q.y + vy * t));
    }
    const Course last = course.At(time);
    EXPECT_GT(std::min({last.x, last.y, size[0] - last.x, size[1] - last.y}), 0.5 - kSlack);
    return last;
  };
  for (const Course& change : run.changes) {
    const Course last = follow(discs[change.disc], change.time);
    ASSERT_LT(std::hypot(last.x - change.x, last.y - change.y), kSlack);
    discs[change.disc] = change;
  }
  for (const Course& disc : discs) follow(disc, end);
  EXPECT_GT(nearest, 1 - kSlack);
  EXPECT_NEAR(Energy(discs) / Energy(run.starts), 1, 1e-12);
}

// A table with the discs that a test lays on it.
struct Arrangement {
  using Objects = Types<pucks::Sector>;
  using Messages = Types<Disc, pucks::Alarm>;

  void Lay(const Vector& position, const Vector& velocity) {
    discs.push_back({static_cast<uint32_t>(discs.size()), 0, {}, position, velocity});
  }
  void Build(World& world) const { SetTable(world, size, sector, discs, TrajectoryPath()); }

  void ExpectExact(double end) {
    std::vector<Course> expected;
    for (const int side : {2, 4, 100}) {
      SCOPED_TRACE(side);
      sector = side;
      const Trajectories run(Simulate(*this, {Text("--end=", end)}));
      if (expected.empty()) expected = AllPairs(run.starts, size, end);
      EXPECT_FALSE(expected.empty());
      EXPECT_TRUE(run.changes == expected);
      ExpectLawful(run, size, end);
    }
  }

  Vector size{};
  int32_t sector = 2;
  std::vector<Disc> discs;
};

TEST(Pucks, FollowsATextbookSimulatorUntilChaosSetsIn) {
  for (int seed = 1; seed <= 10; ++seed) {
    SCOPED_TRACE(seed);
    const Trajectories run(Play({"discs=64", "sector=4", "--end=3", Text("--seed=", seed)}));
    const std::vector<Course> expected = Textbook(run.starts, 16, 3);
    ASSERT_GT(expected.size(), 100);
    ASSERT_EQ(run.changes.size(), expected.size());
    // Close contacts of unrelated discs may come in either order, so each disc is followed alone.
    for (int disc = 0; disc < 64; ++disc) {
      auto got = run.changes.begin();
      for (const Course& want : expected) {
        if (want.disc != disc) continue;
        got = std::find_if(got, run.changes.end(), [&](const Course& c) { return c.disc == disc; });
        ASSERT_TRUE(got != run.changes.end());
        EXPECT_EQ(got->partner, want.partner);
        EXPECT_NEAR(got->time, want.time, 1e-3);
        EXPECT_LT(std::hypot(got->x - want.x, got->y - want.y), 1e-3);
        ++got;
      }
    }
  }
}

TEST(Pucks, MatchesAllPairsBitForBitWithAnySectors) {
  for (const double spacing : {1.05, 1.65, 2.0, 5.0}) {
    const double end = (spacing - 1) * 30;
    std::vector<Course> expected;
    for (const int sector : {2, 4, 8, 100}) {
      SCOPED_TRACE(Text("spacing=", spacing, " sector=", sector));
      const Trajectories run(Play(
          {"discs=23", Text("spacing=", spacing), Text("sector=", sector), Text("--end=", end)}));
      if (expected.empty()) expected = AllPairs(run.starts, {5 * spacing, 5 * spacing}, end);
      EXPECT_GT(expected.size(), 400);
      EXPECT_TRUE(run.changes == expected);
    }
  }
}

TEST(Pucks, KeepsTheEnergyAndNeverOverlaps) {
  for (const char* start : {"start=gas", "start=break"}) {
    const Outcome outcome = Play({"discs=144", "spacing=1.5", "sector=4", start, "--end=15"});
    const Trajectories run(outcome);
    EXPECT_GT(run.changes.size(), 4000);
    ExpectLawful(run, {18, 18}, 15);
    const Summary& energy = outcome.result.results.at("energy");
    EXPECT_EQ(energy.count, 144);
    EXPECT_NEAR(energy.mean * 144, Energy(run.starts), 1e-9);
    EXPECT_NEAR(outcome.result.results.at("collisions").mean * 144,
                std::count_if(run.changes.begin(), run.changes.end(),
                              [](const Course& change) { return change.partner != kCushion; }),
                1e-6);
  }
}

TEST(Pucks, OneDiscBouncesAlone) {
  const Trajectories run(Play({"discs=1", "spacing=9", "sector=2", "--end=200"}));
  EXPECT_GT(run.changes.size(), 3);
  ExpectLawful(run, {9, 9}, 200);
}

TEST(Pucks, SettlesSimultaneousHitsOnADiscThatFourSectorsShare) {
  Arrangement table{{8, 8}, 2, {}};
  table.Lay({4, 4}, {0, 0});
  for (const double x : {-1, 1}) {
    for (const double y : {-1, 1}) table.Lay({4 + 2 * x, 4 + 2 * y}, {-x, -y});
  }
  table.ExpectExact(40);
}

TEST(Pucks, PassesAnImpulseAlongTouchingDiscsOnABorder) {
  Arrangement table{{12, 8}, 2, {}};
  table.Lay({1, 4}, {1, 0});
  for (const double x : {3, 4, 5, 6, 7, 8}) table.Lay({x, 4}, {0, 0});
  table.ExpectExact(40);
}

TEST(Pucks, HandsADiscOverThroughTheCornersOfSectors) {
  Arrangement table{{12, 12}, 2, {}};
  table.Lay({1, 1}, {1, 1});
  table.Lay({9, 9}, {0, 0});
  table.ExpectExact(60);
}

// Thousands of collisions magnify a difference in any last bit.
TEST(Pucks, GivesTheSameBitsOnEveryMachine) {
  Arrangement table{{6, 5}, 2, {}};
  for (int i = 0; i < 4; ++i) {
    for (const double y : {1.0, 2.5, 4.0}) table.Lay({0.75 + 1.5 * i, y}, {y - 2, 0.25 * i});
  }
  ASSERT_TRUE(Simulate(table, {"--end=200"}).ok());
  const std::string text = ReadWhole(TrajectoryPath());
  EXPECT_EQ(text.substr(text.rfind('\n', text.size() - 2) + 1),
            "199.980414810,6,5.500000002373114,2.8715561170724655,-1.680501660211547,0."
            "6152283139468959,cushion\n");
}

TEST(Pucks, IsTheSameEverywhere) {
  ExpectSameEverywhere("pucks", {"discs=100", "sector=4", "--end=8"});
}

TEST(Pucks, WritesTheSameTrajectoriesDespiteRollbacks) {
  const Arguments game = {"discs=100", "sector=2", "start=break", "--end=8"};
  ASSERT_TRUE(Play(game).ok());
  const std::string expected = ReadWhole(TrajectoryPath());
  for (const char* cancellation : {"aggressive", "lazy", "reevaluate"}) {
    const Outcome outcome = Play(With(game, {"--sync=time-warp", "--virtual=5", "--chaos=1",
                                             Text("--cancellation=", cancellation)}));
    EXPECT_GT(outcome.result.Count("rolled_back_events"), 0) << outcome.error();
    EXPECT_TRUE(ReadWhole(TrajectoryPath()) == expected) << cancellation;
  }
}

TEST(Pucks, RefusesImpossibleTables) {
  const auto refusal = [](const Arguments& arguments) {
    const Outcome outcome = Simulate("pucks", arguments);
    EXPECT_TRUE(outcome.refused());
    return outcome.error();
  };
  EXPECT_THAT(refusal({"sector=5"}), HasSubstr("sector=5 must be a multiple of 2"));
  EXPECT_THAT(refusal({"spacing=0.9"}), HasSubstr("spacing"));
  EXPECT_THAT(refusal({"discs=0"}), HasSubstr("discs"));
  EXPECT_THAT(refusal({"spacing=100", "sector=2"}), HasSubstr("sectors; the limit is"));
}

}  // namespace
}  // namespace rubato::test
