// What is written as CSV: sweeps, and the statistics of objects.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <csignal>
#include <filesystem>
#include <thread>

#include "tests/support/process.h"
#include "tools/experiment/csv.h"

namespace rubato::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

using internal::Row;

// The cells of a column, without its name.
Row Column(const std::string& csv, const std::string& name) {
  const std::vector<Row> rows = internal::ReadCsv({"csv", csv});
  const size_t column = std::ranges::find(rows.at(0), name) - rows.at(0).begin();
  Row cells;
  for (size_t i = 1; i < rows.size(); ++i) cells.push_back(rows[i].at(column));
  return cells;
}

TEST(Csv, KeepsTextAsText) {
  const Row row = {"=1+1", "-2.5", "@x", "a,\"b\"\nc", ""};
  EXPECT_EQ(internal::CsvLine(row), "'=1+1,-2.5,'@x,\"a,\"\"b\"\"\nc\",\n");
  EXPECT_THAT(internal::ReadCsv({"csv", internal::CsvLine(row) + "cut sh"}),
              ElementsAre(ElementsAre("'=1+1", "-2.5", "'@x", row[3], "")));
}

TEST(Sweep, HasARowForEachPointAndRepetition) {
  const Exit exit = RunRubato({"sweep", "phold", "lookahead=0", "--end=1", "--seed=1..2",
                               "--sync=hybrid,null-message", "--virtual", "2", "--repeat=2"});
  EXPECT_EQ(exit.status, 0);
  EXPECT_THAT(Column(exit.out, "seed"), ElementsAre("1", "1", "2", "2", "1", "1", "2", "2"));
  EXPECT_THAT(Column(exit.out, "error").at(1), HasSubstr("zero lookahead"));
  const Row digests = Column(exit.out, "digest");
  EXPECT_EQ(digests.at(6),
            DigestOf(RunRubato({"run", "phold", "lookahead=0", "--end=1", "--seed=2"})));
  EXPECT_NE(digests.at(0), digests.at(2));
  for (const char* bad : {"objects=1,x", "--seed=1..999999999999", "--sink=a"}) {
    EXPECT_EQ(RunRubato({"sweep", "phold", bad}).status, 2) << bad;
  }
}

TEST(Sweep, GoesOnWhereItWasInterruptedAndLeavesOtherFilesAlone) {
  const std::string csv = Temporary("sweep.csv");
  Process process(Rubato({"sweep", "phold", "lookahead=0.1,0.2", "--end=1,1e8", "--output", csv}));
  while (!std::filesystem::exists(csv) || Column(ReadWhole(csv), "model").empty())
    std::this_thread::yield();
  kill(process.pid(), SIGINT);
  EXPECT_EQ(process.Wait().status, 130);
  const Row before = Column(ReadWhole(csv), "wall_seconds");
  EXPECT_EQ(RunRubato({"sweep", "phold", "lookahead=0.1,0.2", "--end=1", "--output", csv}).status,
            0);
  EXPECT_THAT(Column(ReadWhole(csv), "wall_seconds"), ElementsAre(before.at(0), testing::_));

  const std::string kept = ReadWhole(csv);
  EXPECT_THAT(RunRubato({"sweep", "ping", "--output", csv}).err, HasSubstr("choose another file"));
  EXPECT_EQ(ReadWhole(csv), kept);
}

TEST(ObjectStatistics, AddUpToTheRunsCounters) {
  RunRubato({"run", "phold", "objects=8", "lookahead=0", "--virtual=4", "--sync=time-warp",
             "--end=5", "--object-stats", Temporary("objects"), "--stats", Temporary("stats")});
  for (const auto& [column, counter] : {std::pair("executed_events", "executed_events"),
                                        std::pair("rolled_back_events", "rolled_back_events"),
                                        std::pair("rollbacks_caused", "rollbacks")}) {
    int64_t sum = 0;
    for (const std::string& cell : Column(ReadWhole(Temporary("objects")), column))
      sum += std::stoll(cell);
    EXPECT_GT(sum, 0);
    EXPECT_THAT(ReadWhole(Temporary("stats")),
                HasSubstr(Text("\n  \"", counter, "\": ", sum, ",")));
  }
}

}  // namespace
}  // namespace rubato::test
