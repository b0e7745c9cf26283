// Replications, their intervals, and runs side by side.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <csignal>
#include <filesystem>
#include <nlohmann/json.hpp>
#include <thread>

#include "tests/support/process.h"
#include "tools/experiment/csv.h"
#include "tools/experiment/estimate.h"

namespace rubato::test {
namespace {

using internal::Row;
using nlohmann::json;
using testing::HasSubstr;

// An M/M/1 queue, in which a customer stays for 1 / (1 - load).
const Arguments kShop = {"shops", "customers=3000", "detailed=false", "--warm-up=100"};

Row Cells(const std::string& csv, const std::string& name) {
  const std::vector<Row> rows = internal::ReadCsv({"csv", csv});
  Row cells;
  for (size_t i = 1; i < rows.size(); ++i)
    cells.push_back(rows[i].at(std::ranges::find(rows[0], name) - rows[0].begin()));
  return cells;
}

json Replicate(const Arguments& more) {
  const Exit exit =
      RunRubato(With(With({"run"}, kShop), With(more, {"--stats", Temporary("stats")})));
  EXPECT_EQ(exit.status, 0) << exit.err;
  return json::parse(ReadWhole(Temporary("stats")))["replications"]["mean_stay"];
}

TEST(StudentsT, AgreesWithThePrintedTables) {
  for (const auto& [freedom, value] : {std::pair(1, 12.7062),
                                       {2, 4.3027},
                                       {3, 3.1824},
                                       {9, 2.2622},
                                       {30, 2.0423},
                                       {60, 2.0003},
                                       {61, 1.9996},
                                       {120, 1.9799},
                                       {1'000'000, 1.9600}}) {
    EXPECT_NEAR(internal::StudentsT(freedom), value, 6e-5) << freedom;
  }
}

TEST(Replications, About95Of100IntervalsHoldTheTrueMean) {
  int held = 0;
  for (int i = 0; i < 200; ++i) {
    const json interval = Replicate({"load=0.5", "--replications=5", Text("--seed=", 1 + 5 * i)});
    held += interval["low"] <= 2.0 && 2.0 <= interval["high"] ? 1 : 0;
  }
  RecordProperty("held", held);
  EXPECT_GE(held, 180);
  EXPECT_LE(held, 198);
}

TEST(Replications, AreTheRunsOfSuccessiveSeeds) {
  std::vector<double> means;
  for (const char* seed : {"--seed=7", "--seed=8"}) {
    RunRubato(With(With({"run"}, kShop), {seed, "--stats", Temporary("one")}));
    means.push_back(json::parse(ReadWhole(Temporary("one")))["results"]["mean_stay"]["mean"]);
  }
  const json interval = Replicate({"--seed=7", "--replications=2"});
  EXPECT_EQ(interval["count"], 2);
  EXPECT_NEAR(interval["mean"], (means[0] + means[1]) / 2, 1e-9);
  EXPECT_NEAR(interval["high"], (means[0] + means[1] + 12.7062 * std::abs(means[0] - means[1])) / 2,
              1e-3);
}

TEST(Replications, GoOnUntilPreciseAndNoFurtherOnAnyJobs) {
  const json interval = Replicate({"load=0.5", "--precision=1%", "--jobs=1"});
  const auto share = [](const json& one) {
    return one["high"].get<double>() / one["mean"].get<double>() - 1;
  };
  EXPECT_LE(share(interval), 0.01);
  EXPECT_GT(
      share(Replicate({"load=0.5", Text("--replications=", interval["count"].get<int>() - 1)})),
      0.01);
  EXPECT_EQ(Replicate({"load=0.5", "--precision=1%", "--jobs=7"}), interval);
  EXPECT_THAT(
      RunRubato(With(With({"run"}, kShop), {"--precision=1e-9", "--max-replications=12"})).err,
      HasSubstr("still wider than --precision after 12"));
}

TEST(Replications, GiveTheSameOutputInOrderOnAnyJobsAndHosts) {
  const Arguments life = {"run", "life", "width=32", "height=32", "tile=8", "generations=20"};
  std::string expected;
  for (int seed = 1; seed <= 9; ++seed)
    expected += RunRubato(With(life, {Text("--seed=", seed)})).out;
  const std::string hosts = WriteTemporary("hosts", "localhost\nlocalhost slots=2\nlocalhost\n");
  for (const std::string& way :
       {Text("--jobs=1"), Text("--jobs=5"), Text("--threads=2"), "--hosts=" + hosts}) {
    const Exit exit = RunRubato(With(life, {"--replications=9", way}));
    EXPECT_EQ(exit.out, expected) << way << exit.err;
  }
}

TEST(Replications, GoOnFromTheirTableAfterAnInterrupt) {
  const std::string table = Temporary("table.csv");
  const Arguments run = {"run", "shops", "customers=1e5", "--replications=30", "--jobs=2"};
  Process process(Rubato(With(run, {"--table", table})));
  while (!std::filesystem::exists(table) || std::ranges::count(ReadWhole(table), '\n') < 2)
    std::this_thread::yield();
  kill(-process.pid(), SIGINT);
  EXPECT_EQ(process.Wait().status, 130);
  const std::string first = Cells(ReadWhole(table), "wall_seconds").at(0);
  EXPECT_THAT(
      RunRubato(With(run, {"--table", table})).err,
      testing::AllOf(HasSubstr("of these runs already"), testing::EndsWith(RunRubato(run).err)));
  const Row times = Cells(ReadWhole(table), "wall_seconds");
  EXPECT_EQ(times.size(), 30);
  EXPECT_EQ(times.at(0), first);
}

TEST(Sweep, PairsDifferencesBySeed) {
  const std::string path = Temporary("intervals.csv");
  const Exit exit = RunRubato(
      With(With({"sweep"}, kShop), {"load=0.5,0.52", "--replications=20", "--intervals", path}));
  const Row means = Cells(exit.out, "mean_stay.mean");
  ASSERT_EQ(means.size(), 40);
  double sum = 0;
  double squares = 0;
  for (size_t i = 0; i < means.size(); i += 2) {
    const double difference = std::stod(means[i + 1]) - std::stod(means[i]);
    sum += difference;
    squares += difference * difference;
  }
  const double margin = 2.0930 * std::sqrt((squares - sum * sum / 20) / 19 / 20);
  const auto cell = [&](const char* name) { return std::stod(Cells(ReadWhole(path), name).at(1)); };
  EXPECT_NEAR(cell("difference"), sum / 20, 1e-9);
  EXPECT_NEAR(cell("difference.low"), sum / 20 - margin, 1e-5);
}

TEST(Sweep, ComparesAlongItsLastListAndCountsWhatIsOnlyCounted) {
  const std::string path = Temporary("counts.csv");
  const Exit exit =
      RunRubato({"sweep", "network", "traffic=incast", "bytes=20000,30000", "transport=udp",
                 "buffer=1e7,20000", "--replications=2", "--intervals", path});
  const Row drops = Cells(exit.out, "drops.count");
  const std::string intervals = ReadWhole(path);
  const double mean = (std::stod(drops.at(3)) + std::stod(drops.at(7))) / 2;
  EXPECT_THAT(intervals, HasSubstr("\n30000,1e7,drops (count),2,0,0,0,0,0,0,"));
  EXPECT_THAT(intervals, testing::ContainsRegex(Text("\n30000,20000,drops .count.,2,", mean,
                                                     ",[^,]*,[^,]*,", mean, ",")));
}

TEST(Replications, RefuseWhatTheyCannotDo) {
  for (const auto& [arguments, cause] : std::vector<std::pair<Arguments, std::string>>{
           {{"--replications=0"}, "at least 1"},
           {{"--replications=1e9"}, "at most"},
           {{"--jobs=2"}, "needs --replications"},
           {{"--precision=soon"}, "must be above 0"},
           {{"--precision=mean_sty:1%"}, "mean_stay"},
           {{"--replications=2", "--checkpoint", Temporary("folder")}, "--table=FILE"}}) {
    const Exit exit = RunRubato(With(With({"run"}, kShop), arguments));
    EXPECT_EQ(exit.status, 2) << cause;
    EXPECT_THAT(exit.err, HasSubstr(cause));
  }
}

}  // namespace
}  // namespace rubato::test
