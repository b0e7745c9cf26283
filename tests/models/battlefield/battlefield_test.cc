#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <map>
#include <random>
#include <sstream>
#include <string>
#include <utility>
#include <vector>

#include "tests/support/run.h"

namespace rubato::test {
namespace {

// The tests know only what the model prints, and its map. Times are in thousandths of a minute.
using Place = std::complex<double>;

constexpr int64_t kSignal = 100;
constexpr int64_t kNever = int64_t{1} << 60;

int64_t TimeOf(const std::string& minutes) { return std::llround(std::stod(minutes) * 1000); }

struct Line {
  int64_t Number(size_t index) const { return std::stoll(words.at(index)); }

  int64_t time;
  std::string verb;
  std::vector<std::string> words;
};

struct Battle {
  explicit Battle(const Arguments& arguments) {
    const std::string path = WriteTemporary("map.txt", "");
    outcome = Simulate("battlefield", With(arguments, {"trace=true", "map=" + path}));
    EXPECT_TRUE(outcome.ok()) << outcome.error();
    std::istringstream map(ReadWhole(path));
    for (std::string kind, a, b, c; map >> kind >> a >> b >> c;) {
      if (kind == "node") {
        nodes.emplace_back(std::stod(b), std::stod(c));
      } else {
        roads[{std::stoi(a), std::stoi(b)}] = roads[{std::stoi(b), std::stoi(a)}] = TimeOf(c);
      }
    }
    std::istringstream lines(outcome.output);
    for (std::string time, who, verb, rest;
         lines >> time >> who >> verb && std::getline(lines, rest);) {
      Line line{time == "end" ? kNever : TimeOf(time), verb, {}};
      std::istringstream words(rest);
      for (std::string word; words >> word;) line.words.push_back(word);
      (verb == "counts" ? armies : units)[who].push_back(std::move(line));
    }
  }

  // By Bellman and Ford's algorithm.
  std::vector<int64_t> TimesFrom(int64_t node) const {
    std::vector<int64_t> times(nodes.size(), kNever);
    times[node] = 0;
    for (bool changed = true; std::exchange(changed, false);) {
      for (const auto& [ends, time] : roads) {
        if (times[ends.first] + time >= times[ends.second]) continue;
        times[ends.second] = times[ends.first] + time;
        changed = true;
      }
    }
    return times;
  }

  int64_t Guns(const std::string& unit, int64_t time) const {
    int64_t guns = 0;
    for (const Line& line : units.at(unit)) {
      if (line.time > time) break;
      if (line.verb == "forms") guns = line.Number(1);
      if (line.verb == "loses") guns -= line.Number(0);
    }
    return guns;
  }

  Place Position(const std::string& unit, int64_t time) const {
    Place place;
    for (const Line& line : units.at(unit)) {
      if (line.time > time) break;
      if (line.verb == "forms") place = nodes[line.Number(0)];
      if (line.verb != "drives") continue;
      const double whole = roads.at({line.Number(0), line.Number(1)});
      const double done = std::min(1.0, static_cast<double>(time - line.time) / whole);
      place = nodes[line.Number(0)] * (1 - done) + nodes[line.Number(1)] * done;
    }
    return place;
  }

  // Empty if none is in range.
  std::string NearestEnemy(const std::string& unit, int64_t time, double range) const {
    const Place place = Position(unit, time);
    std::string nearest;
    double best = 0;
    for (const auto& [other, lines] : units) {
      if (other[0] == unit[0] || Guns(other, time) == 0) continue;
      const double metres = std::abs(Position(other, time) - place) * 1000;
      if (metres > range * 1000 || (!nearest.empty() && std::floor(metres) >= best)) continue;
      nearest = other;
      best = std::floor(metres);
    }
    return nearest;
  }

  std::vector<Line> Lines(const std::string& unit, const std::string& verb) const {
    std::vector<Line> found = units.at(unit);
    std::erase_if(found, [&](const Line& line) { return line.verb != verb; });
    return found;
  }

  Outcome outcome;
  std::vector<Place> nodes;
  std::map<std::pair<int64_t, int64_t>, int64_t> roads;
  std::map<std::string, std::vector<Line>> units;
  std::map<std::string, std::vector<Line>> armies;
};

TEST(Battlefield, HasThePapersSizeAndLength) {
  const Battle battle({});
  EXPECT_EQ(battle.nodes.size(), 1500);
  EXPECT_LT(std::ranges::max(battle.TimesFrom(0)), kNever);
  EXPECT_EQ(battle.armies.size() + 2 * battle.units.size(), 30);
  EXPECT_EQ(battle.outcome.result.stop_reason, StopReason::kNoEvents);
  int64_t last_halt = 0;
  int fallen = 0;
  for (const auto& [unit, lines] : battle.units) {
    for (const Line& halt : battle.Lines(unit, "halts")) last_halt = std::max(last_halt, halt.time);
    fallen += battle.Lines(unit, "falls").size();
  }
  EXPECT_NEAR(last_halt, 800'000, 80'000);
  EXPECT_GT(fallen, 0);
  EXPECT_LT(fallen, 14);
}

// The early withdrawal reaches units that are still on a road.
TEST(Battlefield, UnitsDriveTheQuickestRoutes) {
  for (const Arguments& arguments : {Arguments{"hit=0"},
                                     {"hit=0", "withdraw=60", "columns=20", "rows=9", "--seed=2"},
                                     {"hit=0", "columns=1", "rows=1"}}) {
    const Battle battle(arguments);
    for (const auto& [unit, lines] : battle.units) {
      SCOPED_TRACE(unit);
      int64_t node = lines.front().Number(0);
      int64_t free_at = 0;
      int64_t goal = 0;
      int64_t due = 0;
      for (const Line& line : lines) {
        if (line.verb == "routes") {
          goal = line.Number(1);
          const int64_t quickest = battle.TimesFrom(node)[goal];
          EXPECT_EQ(TimeOf(line.words[2]), quickest);
          free_at = std::max(free_at, line.time);
          due = free_at + quickest;
        } else if (line.verb == "drives") {
          EXPECT_EQ(line.time, free_at);
          free_at += battle.roads.at({node, line.Number(1)});
          node = line.Number(1);
        } else if (line.verb == "halts") {
          EXPECT_EQ(node, goal);
          EXPECT_EQ(line.time, due);
        }
      }
      EXPECT_EQ(battle.Lines(unit, "routes").size(), 2);
      EXPECT_EQ(battle.Lines(unit, "halts").back().time, due);
    }
  }
}

TEST(Battlefield, EverySweepFiresAtTheNearestLivingEnemyInRange) {
  const Battle battle({"detect=1", "sweep=4", "hit=0.02", "range=22"});
  int salvos = 0;
  for (const auto& [unit, lines] : battle.units) {
    const std::vector<Line> halts = battle.Lines(unit, "halts");
    std::string expected;
    // A pulse takes two signals to reach the enemy, and its result two more to reach the unit.
    for (int64_t sweep = halts.empty() ? kNever : halts[0].time + kSignal;
         sweep + 4 * kSignal < 600'000 + kSignal; sweep += 4000) {
      const std::string target = battle.NearestEnemy(unit, sweep + 2 * kSignal, 22);
      const int64_t guns = battle.Guns(unit, sweep + 4 * kSignal);
      if (target.empty() || guns == 0) continue;
      expected += Text(sweep + 4 * kSignal, ' ', target, ' ', guns, '\n');
    }
    std::string fired;
    for (const Line& line : battle.Lines(unit, "fires")) {
      fired += Text(line.time, ' ', line.words[0], ' ', line.words[1], '\n');
      ++salvos;
    }
    EXPECT_EQ(fired, expected) << unit;
  }
  EXPECT_GT(salvos, 300);
}

TEST(Battlefield, ADuelFollowsLanchestersSquareLaw) {
  const Battle battle(
      {"units=1", "range=200", "blue=1000000", "red=800000", "detect=1", "hit=0.002"});
  const int64_t start =
      std::max(battle.Lines("blue-0", "halts")[0].time, battle.Lines("red-0", "halts")[0].time) +
      2000;
  const double blue = battle.Guns("blue-0", start);
  const double red = battle.Guns("red-0", start);
  for (const int64_t minutes : {50, 150, 300}) {
    const double x = 0.002 * minutes;
    const int64_t time = start + minutes * 1000;
    EXPECT_NEAR(battle.Guns("blue-0", time), blue * std::cosh(x) - red * std::sinh(x), 4000);
    EXPECT_NEAR(battle.Guns("red-0", time), red * std::cosh(x) - blue * std::sinh(x), 4000);
  }
}

TEST(Battlefield, RadarsFindTheStatedShareOfUnitsInRange) {
  const Battle battle({"units=20", "range=200", "hit=0", "detect=0.6", "sweep=4"});
  EXPECT_NEAR(battle.outcome.result.results.at("echoes").mean, 20 * 0.6, 0.15);
}

// Short, bloody battles, in which units fall on the road, at the front and as orders arrive. A
// message to a destroyed object would fail the run.
TEST(Battlefield, AccountsForEveryUnitAndGunAndNeverWritesToTheFallen) {
  std::mt19937 random(1);
  const auto pick = [&](const char* name, const Arguments& values) {
    return Text(name, '=', values[random() % values.size()]);
  };
  int fallen = 0;
  for (int seed = 0; seed < 300; ++seed) {
    const Arguments arguments = {Text("--seed=", seed),
                                 pick("units", {"1", "3", "9"}),
                                 pick("columns", {"1", "2", "5", "20"}),
                                 pick("rows", {"1", "4"}),
                                 pick("blue", {"1", "5"}),
                                 pick("red", {"1", "5"}),
                                 pick("range", {"15", "200"}),
                                 pick("sweep", {"0.5", "0.6", "0.7", "3"}),
                                 pick("hit", {"0.02", "0.3", "1"}),
                                 pick("withdraw", {"1", "1.1", "1.5", "2", "130", "250", "400"})};
    SCOPED_TRACE(::testing::PrintToString(arguments));
    const Battle battle(arguments);
    std::map<char, int> survivors;
    for (const auto& [unit, lines] : battle.units) {
      const int64_t guns = battle.Guns(unit, kNever);
      ASSERT_GE(guns, 0);
      ASSERT_EQ(lines.back().verb, guns == 0 ? "falls" : "survives");
      EXPECT_EQ(guns == 0 ? 0 : lines.back().Number(0), guns);
      ++(guns == 0 ? fallen : survivors[unit[0]]);
    }
    for (const auto& [army, lines] : battle.armies) {
      EXPECT_EQ(lines[0].Number(0), survivors[army[0]]);
    }
  }
  EXPECT_GT(fallen, 100);
}

TEST(Battlefield, AWiderWindowRollsBackMoreAndAnswersLateQueries) {
  const auto run = [](const char* window) {
    return Simulate("battlefield", {"compute_us=1000", "sweep=5", "hit=0.01", "--virtual=7",
                                    "--sync=window", "--poll-trigger=2", window})
        .result;
  };
  const RunResult narrow = run("--window=0.05");
  const RunResult wide = run("--window=50");
  EXPECT_EQ(wide.digest, narrow.digest);
  EXPECT_GT(wide.Count("rolled_back_events"), narrow.Count("rolled_back_events"));
  EXPECT_GT(wide.Count("late_queries"), 0);
}

TEST(Battlefield, RefusesBadParameters) {
  for (const char* bad : {"units=0", "units=1001", "columns=0", "rows=1001", "blue=0", "sweep=0.3",
                          "hit=2", "range=-1", "withdraw=0", "compute_us=-1"}) {
    EXPECT_TRUE(Simulate("battlefield", {bad}).refused()) << bad;
  }
}

TEST(Battlefield, IsTheSameEverywhere) {
  ExpectSameEverywhere("battlefield", {"trace=true", "sweep=10", "hit=0.05", "withdraw=300"});
  ExpectSameEverywhere("battlefield", {"trace=true", "columns=1", "rows=2", "range=200", "blue=3",
                                       "red=3", "hit=0.1", "sweep=0.5", "withdraw=10"});
}

}  // namespace
}  // namespace rubato::test
