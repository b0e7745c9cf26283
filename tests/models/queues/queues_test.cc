#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <deque>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "tests/support/run.h"

namespace rubato::test {
namespace {

using ::testing::HasSubstr;

std::string Example(const std::string& name) { return "network=models/queues/" + name + ".toml"; }

std::string Network(const std::string& text) {
  return "network=" + WriteTemporary("network.toml", text);
}

RunResult RunQueues(const Arguments& arguments) {
  const Outcome outcome = Simulate("queues", arguments);
  EXPECT_TRUE(outcome.ok()) << outcome.error();
  return outcome.result;
}

void ExpectMean(const RunResult& run, const std::string& name, double expected, double share) {
  ASSERT_TRUE(run.results.contains(name)) << name;
  EXPECT_NEAR(run.results.at(name).mean, expected, share * expected + 1e-9) << name;
}

// The mean time in an M/M/c queue, by Erlang's C formula.
double ErlangWait(int servers, double arrival_rate, double service_rate) {
  const double load = arrival_rate / service_rate;
  double some_idle = 0;
  for (int n = 0; n < servers; ++n) some_idle += std::pow(load, n) / std::tgamma(n + 1);
  const double all_busy = std::pow(load, servers) / std::tgamma(servers + 1) / (1 - load / servers);
  return all_busy / (some_idle + all_busy) / (servers * service_rate - arrival_rate);
}

TEST(Row, WaitsAsErlangCSays) {
  for (const int servers : {1, 2, 4, 8}) {
    SCOPED_TRACE(servers);
    const double rate = 1.5 * servers;
    const RunResult run = RunQueues({Text("servers=", servers), Text("arrival_rate=", rate),
                                     "service_rate=2", Text("--end=", 1.5e6 / rate)});
    ExpectMean(run, "wait", ErlangWait(servers, rate, 2), 0.04);
    ExpectMean(run, "utilization", 0.75, 0.005);
    ExpectMean(run, "throughput", rate, 0.005);
  }
}

TEST(Row, EachStationAddsTheSameTime) {
  const RunResult run = RunQueues({"stations=5", "--end=200000"});
  ExpectMean(run, "sojourn", 5 * (ErlangWait(2, 1.5, 1) + 1), 0.02);
}

TEST(Row, IsInItsSteadyStateFromTheStart) {
  const RunResult run = RunQueues({"stations=100000", "--end=1"});
  ExpectMean(run, "wait", ErlangWait(2, 1.5, 1), 0.03);
  ExpectMean(run, "utilization", 0.75, 0.01);
  ExpectMean(run, "throughput", 1.5, 0.01);
}

TEST(Row, HasALookaheadUnderAnyPlacement) {
  const RunResult run = RunQueues(
      {"stations=8", "--end=10", "--virtual=2", "--placement=round-robin", "--sync=null-message"});
  EXPECT_GT(run.Count("null_messages"), 0);
}

TEST(Row, CanStartEmpty) {
  const RunResult run = RunQueues({"stations=1000", "stationary=false", "--end=10"});
  EXPECT_LT(run.results.at("utilization").mean, 0.01);
}

TEST(Row, AnOverloadedStationIsAlwaysBusyAndItsQueueGrows) {
  const RunResult run = RunQueues({"arrival_rate=4", "--end=20000"});
  ExpectMean(run, "utilization", 1, 0.001);
  ExpectMean(run, "wait", 10'000, 0.03);  // A customer that arrives at t waits for t.
}

TEST(Network, FollowsATraceWorkedOutOnPaper) {
  // Arrivals at 1, 2, ... 9. Those at 1, 2, 4 and 7 find room, and start at 1, 4, 7 and 10. They
  // leave the exit 3 + 0.25 + 1 later.
  const RunResult run = RunQueues({Network(R"(
    end = 9.5
    [[station]]
    name = "desk"
    capacity = 2
    arrivals = 1
    service = 3
    transit = 0.25
    to = "exit"
    [[station]]
    name = "exit"
    service = 1)")});
  ExpectMean(run, "desk.wait", (0 + 2 + 3 + 3) / 4.0, 0);
  ExpectMean(run, "desk.loss", 5 / 9.0, 0);
  ExpectMean(run, "desk.utilization", 8.5 / 9.5, 0);
  ExpectMean(run, "exit.throughput", 2 / 9.5, 0);
  ExpectMean(run, "sojourn", (4.25 + 6.25) / 2, 0);
}

TEST(Network, LeavesTheWarmUpOutOfItsResults) {
  // Five customers keep it busy until 10. From then on it serves for 2 in every 4.
  const RunResult run = RunQueues({Network(R"(
    end = 26
    warm_up = 7
    [[station]]
    name = "desk"
    customers = 5
    service = 2
    arrivals = 4
    first_arrival = 10)")});
  ExpectMean(run, "desk.utilization", (3 + 8) / 19.0, 0);
  ExpectMean(run, "desk.throughput", 4 / 19.0, 0);
}

TEST(Network, LosesCustomersAsTheBirthAndDeathEquationsSay) {
  const RunResult run = RunQueues({Network(R"(
    end = 200000
    [[station]]
    name = "desk"
    servers = 3
    capacity = 7
    arrivals = { distribution = "exponential", mean = 0.25 }
    service = { distribution = "exponential", mean = 1 })")});
  double weight = 1;
  double total = 1;
  double waiting = 0;
  for (int n = 1; n <= 7; ++n) {
    weight *= 4.0 / std::min(n, 3);
    total += weight;
    waiting += weight * std::max(n - 3, 0);
  }
  ExpectMean(run, "desk.loss", weight / total, 0.015);
  ExpectMean(run, "desk.queue_length", waiting / total, 0.015);
}

TEST(Network, ACapacityThatIsNeverReachedChangesNoWait) {
  for (int servers = 1; servers <= 4; ++servers) {
    const auto waits = [servers](const char* capacity) {
      const std::string text =
          Text("[[station]]\nname = 'a'\nrepeat = 3\nservers = ", servers,
               "\narrivals = 1\ncapacity = ", capacity,
               "\nservice = { distribution = 'poisson', mean = ", servers, "}");
      return RunQueues({Network(text), Text("--seed=", servers)}).results.at("wait");
    };
    EXPECT_EQ(waits("inf"), waits("100000")) << servers;
  }
}

TEST(Network, AnOpenOneObeysJacksonsTheorem) {
  // The traffic equations of workshop.toml, solved by iteration.
  double machining = 0;
  double inspection = 0;
  double repair = 0;
  for (int i = 0; i < 100; ++i) {
    machining = 0.5 + 0.2 * inspection;
    repair = 0.05 + 0.1 * inspection;
    inspection = machining + repair;
  }
  const RunResult run = RunQueues({Example("workshop")});
  double inside = 0.5 * (machining + repair + 0.3 * inspection);  // In transit.
  const auto expect_station = [&](const std::string& name, int servers, double rate, double mean) {
    const double wait = ErlangWait(servers, rate, 1 / mean);
    ExpectMean(run, name + ".throughput", rate, 0.01);
    ExpectMean(run, name + ".utilization", rate * mean / servers, 0.015);
    ExpectMean(run, name + ".wait", wait, 0.05);
    inside += rate * (wait + mean);
  };
  expect_station("machining", 3, machining, 3);
  expect_station("inspection", 1, inspection, 0.8);
  expect_station("repair", 1, repair, 4);
  ExpectMean(run, "sojourn", inside / 0.55, 0.02);
}

TEST(Network, AClosedOneAgreesWithMeanValueAnalysis) {
  struct Device {
    std::string name;
    double visits;  // For each of a user's thoughts.
    double service;
    double present = 0;
    double wait = 0;
  };
  std::vector<Device> devices = {{"cpu", 10, 0.04}, {"fast_disk", 6, 0.05}, {"slow_disk", 3, 0.12}};
  double throughput = 0;
  for (int users = 1; users <= 20; ++users) {
    double cycle = 10;
    for (Device& device : devices) {
      device.wait = device.service * device.present;
      cycle += device.visits * (device.wait + device.service);
    }
    throughput = users / cycle;
    for (Device& device : devices) {
      device.present = throughput * device.visits * (device.wait + device.service);
    }
  }
  const RunResult run = RunQueues({Example("time_sharing")});
  ExpectMean(run, "users.throughput", throughput, 0.01);
  ExpectMean(run, "users.in_service", throughput * 10, 0.01);
  for (const Device& device : devices) {
    ExpectMean(run, device.name + ".wait", device.wait, 0.04);
    ExpectMean(run, device.name + ".utilization", throughput * device.visits * device.service,
               0.02);
  }
  EXPECT_FALSE(run.results.contains("sojourn"));
}

// The bank's mean wait, simulated the usual way: with a line, and with departures as events.
double BankWait(int customers) {
  Random random(7);
  std::deque<double> line;
  std::multiset<double> departures;
  double arrival = 0;
  double waited = 0;
  for (int served = 0; served < customers;) {
    double now = arrival;
    if (!departures.empty() && *departures.begin() < arrival) {
      now = departures.extract(departures.begin()).value();
    } else {
      if (line.size() < 10) line.push_back(now);
      arrival += random.Exponential(10);
    }
    if (line.empty() || departures.size() == 2) continue;
    waited += now - line.front();
    line.pop_front();
    departures.insert(now + random.Uniform(6, 12));
    ++served;
  }
  return waited / customers;
}

TEST(Network, TheBankAgreesWithAnOrdinarySimulation) {
  const RunResult run = RunQueues({Example("bank"), "--end=1e7"});
  ExpectMean(run, "tellers.wait", BankWait(1'000'000), 0.02);
  ExpectMean(run, "tellers.utilization", 0.45, 0.005);
}

TEST(Queues, GivesTheSameResultsEverywhere) {
  ExpectSameEverywhere("queues", {"stations=24", "--end=60"});
  ExpectSameEverywhere("queues", {Example("workshop"), "--end=1200"});
  ExpectSameEverywhere("queues", {Example("time_sharing"), "--end=8"});
}

TEST(Queues, TiesAndLossesAreTheSameEverywhere) {
  const Outcome outcome = ExpectSameEverywhere("queues", {Network(R"(
    end = 100
    [[station]]
    name = "a"
    repeat = 9
    servers = 3
    customers = 3
    arrivals = 0.5
    service = 1
    to = { a = 0.3, b = 0.7 }
    [[station]]
    name = "b"
    repeat = 9
    servers = 2
    capacity = 3
    service = 1
    to = { a = 0.2, b = 0.2 })")});
  EXPECT_GT(outcome.result.results.at("b.loss").mean, 0);
}

TEST(Queues, TransitGivesACycleTheLookaheadThatNullMessagesNeed) {
  const Arguments flags = {"--virtual=3", "--sync=null-message", "--end=10"};
  EXPECT_GT(RunQueues(With({Example("ring")}, flags)).Count("null_messages"), 0);
  EXPECT_TRUE(Simulate("queues", With({Example("time_sharing")}, flags)).refused());
}

TEST(Queues, RefusesBadParameters) {
  for (const Arguments& arguments : {Arguments{"stations=0"},
                                     {"stations=1e15"},
                                     {"servers=0"},
                                     {"service_rate=0"},
                                     {"stations=1000000", "arrival_rate=1.999"},
                                     {"network=missing.toml"},
                                     {Example("bank"), "servers=3"}}) {
    EXPECT_TRUE(Simulate("queues", arguments).refused()) << arguments.back();
  }
}

TEST(Queues, RefusesABadFileWithItsLineAndTheCause) {
  const std::string station = "[[station]]\nname = 'a'\nservice = 1\n";
  for (const auto& [text, error] : std::vector<std::pair<std::string, std::string>>{
           {"", ":1: the file needs the key"},
           {station, ":1: no station has arrivals or customers"},
           {station + "server = 2", ":4: unknown key"},
           {station + "to = 'b'", ":4: nothing is named"},
           {station + station, ":5: the name"},
           {station + "servers = 3\ncapacity = 2", ":5: capacity counts"},
           {station + "capacity = 2\ncustomers = 3", ":5: customers must be"},
           {station + "arrivals = 0", ":4: arrivals needs a mean"},
           {station + "first_arrival = 1", ":4: first_arrival needs arrivals"},
           {station + "repeat = 1e6\ncustomers = 1e6", ":1: a network may start with"},
           {"end = 5\nwarm_up = 6\n" + station, ":2: warm_up must be"}}) {
    const Outcome outcome = Simulate("queues", {Network(text)});
    EXPECT_TRUE(outcome.refused()) << text;
    EXPECT_THAT(outcome.error(), HasSubstr("network.toml" + error));
  }
}

}  // namespace
}  // namespace rubato::test
