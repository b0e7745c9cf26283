#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <random>
#include <sstream>
#include <string>
#include <vector>

#include "tests/support/run.h"

namespace rubato::test {
namespace {

constexpr std::array kNodes = {64, 16, 4, 1};  // By level.
constexpr std::array kStaff = {1, 2, 4, 8};
constexpr std::array kMappings = {"subtrees", "random-grouped", "random-ungrouped"};

Outcome Health(const Arguments& arguments) {
  Outcome outcome = Simulate("health", arguments);
  EXPECT_TRUE(outcome.ok()) << outcome.error();
  return outcome;
}

Summary Wait(const Outcome& outcome, int level) {
  return outcome.result.results.at(Text("wait_", level));
}

// Counts, by object and then by name.
using Census = std::map<std::string, std::map<std::string, int64_t>>;

Census CensusOf(const Outcome& outcome) {
  Census census;
  std::istringstream lines(outcome.output);
  for (std::string line; std::getline(lines, line);) {
    std::istringstream words(line);
    std::string object;
    words >> object;
    for (std::string name; words >> name;) words >> census[object][name];
  }
  return census;
}

// The mean wait in an M/M/c queue.
double ErlangWait(int servers, double rate, double service) {
  const double load = rate * service;
  double blocking = 1;
  for (int i = 1; i <= servers; ++i) blocking = load * blocking / (i + load * blocking);
  const double delayed = blocking / (1 - load / servers * (1 - blocking));
  return delayed * service / (servers - load);
}

// The system with no events and no messages: one centre after another, each over the whole run.
struct NaiveSystem {
  struct Arrival {
    double time;
    double fell_ill;
  };
  struct Mean {
    void Add(double sample) { mean += (sample - mean) / ++count; }
    double mean = 0;
    double count = 0;
  };

  double Exponential(double mean) { return std::exponential_distribution(1 / mean)(random); }

  // Returns the patients that a centre of this level refers.
  std::vector<Arrival> Run(int level) {
    std::vector<Arrival> arrivals;
    for (double time = 0; (time += Exponential(1 / rate)) < end;) {
      arrivals.push_back({time + 0.1, time});
    }
    for (int child = 0; level > 0 && child < 4; ++child) {
      for (const Arrival& arrival : Run(level - 1)) arrivals.push_back(arrival);
    }
    std::ranges::sort(arrivals, {}, &Arrival::time);
    std::vector<Arrival> referred;
    std::vector<double> free_at(kStaff[level]);
    for (const Arrival& arrival : arrivals) {
      double& clock = *std::ranges::min_element(free_at);
      clock = std::max(clock, arrival.time);
      waits[level].Add(clock - arrival.time);
      clock += Exponential(0.3);
      if (level == 3 || std::bernoulli_distribution(treatable)(random)) {
        clock += Exponential(1);
        illness.Add(clock - arrival.fell_ill);
      } else {
        referred.push_back({clock + 0.1, arrival.fell_ill});
      }
    }
    return referred;
  }

  double rate;
  double treatable;
  double end;
  std::mt19937_64 random{1};
  std::array<Mean, 4> waits = {};
  Mean illness = {};
};

TEST(Health, HasLomowsObjectsAndStaff) {
  Census census = CensusOf(Health({"census=true", "--end=0"}));
  EXPECT_EQ(census.size(), 170);
  std::map<int64_t, int> centres_by_staff;
  for (int node = 0; node < 85; ++node) ++centres_by_staff[census[Text("centre-", node)]["idle"]];
  EXPECT_EQ(centres_by_staff, (std::map<int64_t, int>{{1, 64}, {2, 16}, {4, 4}, {8, 1}}));
}

TEST(Health, AccountsForEveryPatient) {
  std::mt19937 random(1);
  for (int seed = 0; seed < 20; ++seed) {
    const bool feedback = seed % 2 == 0;
    const double rate = static_cast<double>(1 + random() % 20) / 10;
    const double treatable = static_cast<double>(random() % 11) / 10;
    Census census = CensusOf(Health({"census=true", "travel=0", "--end=100", Text("--seed=", seed),
                                     feedback ? "feedback=true" : "feedback=false",
                                     Text("arrival_rate=", rate), Text("treatable=", treatable)}));
    int64_t treated = 0;
    int64_t returned = 0;
    for (int node = 0; node < 85; ++node) {
      auto& village = census[Text("village-", node)];
      auto& centre = census[Text("centre-", node)];
      int64_t inflow = village["sent"];
      for (int child = 1; child <= 4; ++child) {
        inflow += census[Text("centre-", 4 * node + child)]["referred"];
      }
      const int staff = node == 0 ? 8 : node < 5 ? 4 : node < 21 ? 2 : 1;
      EXPECT_EQ(centre["arrived"], inflow);
      EXPECT_EQ(centre["treated"] + centre["referred"] + centre["waiting"] + staff - centre["idle"],
                inflow);
      EXPECT_TRUE(centre["waiting"] == 0 || centre["idle"] == 0);
      EXPECT_LE(village["returned"], village["sent"]);
      treated += centre["treated"];
      returned += village["returned"];
    }
    EXPECT_EQ(census["centre-0"]["referred"], 0);
    EXPECT_EQ(returned, feedback ? treated : 0);
  }
}

TEST(Health, CarriesTheFlowsOfTheTrafficEquations) {
  const Outcome outcome = Health({"--end=20000"});
  double rate = 0;
  for (int level = 0; level < 4; ++level) {
    rate = 0.3 + 4 * 0.1 * rate;
    const double expected = rate * kNodes[level] * 20'000;
    EXPECT_NEAR(Wait(outcome, level).count, expected, 4 * std::sqrt(expected)) << level;
  }
}

TEST(Health, LowestCentresWaitAsPollaczekAndKhinchineSay) {
  const auto wait = [](double mean_square) { return 0.3 * mean_square / (2 * (1 - 0.3 * 1.2)); };
  EXPECT_NEAR(Wait(Health({"--end=20000"}), 0).mean, wait(2 * 0.09 + 0.9 * (2 * 0.3 + 2)), 0.015);
  EXPECT_NEAR(Wait(Health({"--end=20000", "fixed_times=true"}), 0).mean,
              wait(0.09 + 0.9 * (2 * 0.3 + 1)), 0.006);
}

// If treatment takes no time, this is a Jackson network.
TEST(Health, EveryLevelWaitsAsErlangSays) {
  const Outcome outcome =
      Health({"treatment=0", "assessment=1", "arrival_rate=0.5", "treatable=0.55", "--end=30000"});
  double rate = 0;
  for (int level = 0; level < 4; ++level) {
    rate = 0.5 + 4 * 0.45 * rate;
    const double expected = ErlangWait(kStaff[level], rate, 1);
    EXPECT_NEAR(Wait(outcome, level).mean / expected, 1, 0.15 / std::sqrt(kNodes[level])) << level;
  }
}

TEST(Health, AgreesWithANaiveSimulatorUnderHeavyReferral) {
  NaiveSystem naive{.rate = 0.4, .treatable = 0.55, .end = 20'000};
  naive.Run(3);
  const Outcome outcome = Health({"arrival_rate=0.4", "treatable=0.55", "--end=20000"});
  for (int level = 0; level < 4; ++level) {
    EXPECT_NEAR(Wait(outcome, level).mean / naive.waits[level].mean, 1,
                0.25 / std::sqrt(kNodes[level]))
        << level;
  }
  EXPECT_NEAR(outcome.result.results.at("illness").mean / naive.illness.mean, 1, 0.015);
}

TEST(Health, SubtreesCutOnlyTheReferralsAboveThem) {
  const Arguments run = {"census=true", "feedback=false", "--end=1000", "--sync=barrier"};
  const auto remote = [&](int workers) {
    return Health(With(run, {Text("--virtual=", workers)})).result.Count("remote_messages");
  };
  Census census = CensusOf(Health(run));
  const auto referrals = [&](int first, int last) {
    int64_t sum = 0;
    for (int node = first; node <= last; ++node) sum += census[Text("centre-", node)]["referred"];
    return sum;
  };
  EXPECT_NEAR(remote(4), referrals(2, 4), 1);
  EXPECT_LE(remote(8), referrals(1, 20));
  EXPECT_LE(remote(16), referrals(1, 20));
}

TEST(Health, MappingsChangeTheTrafficAndNotTheResult) {
  std::vector<RunResult> results;
  results.reserve(kMappings.size());
  for (const char* mapping : kMappings) {
    results.push_back(
        Health({Text("mapping=", mapping), "--end=300", "--virtual=16", "--sync=barrier"}).result);
  }
  for (size_t i = 1; i < results.size(); ++i) {
    EXPECT_EQ(results[i].digest, results[0].digest);
    EXPECT_GT(results[i].Count("remote_messages"), 3 * results[i - 1].Count("remote_messages"));
  }
}

TEST(Health, LazyCancellationAbsorbsFeedback) {
  const auto run = [](const char* cancellation) {
    return Health({"mapping=random-ungrouped", "compute_us=1000", "--end=50", "--virtual=43",
                   "--sync=time-warp", Text("--cancellation=", cancellation)})
        .result;
  };
  const RunResult aggressive = run("aggressive");
  const RunResult lazy = run("lazy");
  EXPECT_EQ(lazy.digest, aggressive.digest);
  EXPECT_LT(lazy.Count("antimessages"), aggressive.Count("antimessages") / 2);
  EXPECT_GT(lazy.predicted_speedup, aggressive.predicted_speedup);
}

TEST(Health, RefusesBadParameters) {
  for (const char* bad : {"levels=1", "levels=11", "mapping=tree", "arrival_rate=0", "treatable=2",
                          "travel=-1", "compute_us=-1"}) {
    EXPECT_TRUE(Simulate("health", {bad}).refused()) << bad;
  }
}

TEST(Health, IsTheSameEverywhere) {
  ExpectSameEverywhere("health", {"census=true", "mapping=random-ungrouped", "--end=40"});
  ExpectSameEverywhere("health", {"feedback=false", "mapping=random-grouped", "--end=40"});
  ExpectSameEverywhere("health", {"levels=2", "travel=0", "fixed_times=true", "treatable=0.5",
                                  "arrival_rate=2", "--end=40"});
}

}  // namespace
}  // namespace rubato::test
