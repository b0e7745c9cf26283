// What is written as CSV: sweeps, and the statistics of objects.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <csignal>
#include <filesystem>
#include <thread>

#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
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
  EXPECT_THAT(internal::ReadCsv({"csv", internal::CsvLine(row) + "last"}),
              ElementsAre(ElementsAre("'=1+1", "-2.5", "'@x", row[3], ""),
                          ElementsAre("last", "", "", "", "")));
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

Exit SweepSeeds(const std::string& csv, int last) {
  return RunRubato({"sweep", "phold", "objects=8", "lookahead=0.10", "--end=1",
                    Text("--seed=1..", last), "--output", csv});
}

TEST(Sweep, KeepsEveryRowHoweverItsFileWasSaved) {
  const std::string csv = Temporary("saved.csv");
  ASSERT_EQ(SweepSeeds(csv, 2).status, 0);
  const std::string clean = ReadWhole(csv);
  std::string utf16 = "\xff\xfe";
  for (const char c : clean) utf16 += {c, '\0'};
  for (const std::string& saved :
       {clean.substr(0, clean.size() - 1),
        "\xef\xbb\xbf" + absl::StrReplaceAll(clean, {{"\n", "\r\n"}}),
        absl::StrReplaceAll(clean, {{"\n", "\r"}}), absl::StrReplaceAll(clean, {{"\n", "\n\n"}}),
        utf16, absl::StrReplaceAll(clean, {{",0.10,", ",0.1,"}, {"phold", "\"phold\""}})}) {
    WriteTemporary("saved.csv", saved);
    ASSERT_EQ(SweepSeeds(csv, 3).status, 0) << saved;
    const Row before = Column(clean, "wall_seconds");
    EXPECT_THAT(Column(ReadWhole(csv), "wall_seconds"),
                ElementsAre(before[0], before[1], testing::_))
        << saved;
  }
}

TEST(Sweep, KeepsAUsersColumnOrLeavesTheFileAlone) {
  const std::string csv = Temporary("noted.csv");
  ASSERT_EQ(SweepSeeds(csv, 2).status, 0);
  const Row lines = absl::StrSplit(ReadWhole(csv), '\n');
  const auto noted = [&](std::string_view note) {
    return Text(lines[0], ",note\n", lines[1], ",", note, "\n", lines[2], ",x\n");
  };
  WriteTemporary("noted.csv", noted("5\" disk"));
  const Exit refusal = SweepSeeds(csv, 3);
  EXPECT_EQ(refusal.status, 2);
  EXPECT_THAT(refusal.err, HasSubstr("noted.csv:2: a quote"));
  EXPECT_EQ(ReadWhole(csv), noted("5\" disk"));

  WriteTemporary("noted.csv", noted("\"5\"\" disk\nand more\""));
  ASSERT_EQ(SweepSeeds(csv, 3).status, 0);
  EXPECT_THAT(Column(ReadWhole(csv), "note"), ElementsAre("5\" disk\nand more", "x", ""));
}

TEST(Sweep, DestroysNoInputAndTakesNoRowOfAnEarlierOne) {
  const std::string edges = WriteTemporary("edges.txt", "1 2\n");
  const Arguments sweep = {"sweep", "epidemic", "graph=" + edges, "--replications=2"};
  for (const char* flag : {"--output=", "--intervals=", "--report="})
    EXPECT_EQ(RunRubato(With(sweep, {flag + edges})).status, 2);
  EXPECT_EQ(RunRubato({"run", "epidemic", "graph=" + edges, "--replications=2", "--stats=" + edges})
                .status,
            2);
  EXPECT_EQ(ReadWhole(edges), "1 2\n");
  const Arguments kept = With(sweep, {"--output", Temporary("kept.csv")});
  EXPECT_EQ(RunRubato(kept).status, 0);
  EXPECT_THAT(RunRubato(kept).err, HasSubstr("the table has 2 of these runs already"));
  WriteTemporary("edges.txt", "1 3\n");
  EXPECT_THAT(RunRubato(kept).err, HasSubstr("edges.txt has changed"));
}

TEST(Sweep, SharesItsTableWithNoOther) {
  const std::string csv = Temporary("busy.csv");
  Process process(Rubato({"sweep", "phold", "--end=1,1e8", "--output", csv}));
  while (!std::filesystem::exists(csv) || Column(ReadWhole(csv), "model").empty())
    std::this_thread::yield();
  EXPECT_THAT(RunRubato({"sweep", "phold", "--end=2", "--output", csv}).err,
              HasSubstr("another sweep is writing"));
  kill(process.pid(), SIGINT);
  EXPECT_EQ(process.Wait().status, 130);
}

TEST(Sweep, GivesEachRunItsOwnFile) {
  for (const char* discs : {"discs=4", "discs=9"})
    RunRubato({"sweep", "pucks", discs, "--end=1", "trajectories=" + Temporary("t.csv"), "--output",
               Temporary("two.csv")});
  EXPECT_NE(ReadWhole(Temporary("t.csv")), ReadWhole(Temporary("t.discs=9.csv")));

  const Arguments pucks = {"pucks", "discs=16", "--end=2"};
  for (const char* jobs : {"--jobs=1", "--jobs=2"}) {
    ASSERT_EQ(RunRubato(With(With({"sweep"}, pucks),
                             {"trajectories=" + Temporary("paths.csv"), "--seed=1,2", jobs}))
                  .status,
              0);
    for (const int seed : {1, 2}) {
      RunRubato(With(With({"run"}, pucks),
                     {"trajectories=" + Temporary("alone"), Text("--seed=", seed)}));
      const std::string path = Temporary(Text("paths.seed=", seed, ".csv"));
      EXPECT_EQ(ReadWhole(path), ReadWhole(Temporary("alone")));
      EXPECT_TRUE(std::filesystem::remove(path));
    }
  }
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
