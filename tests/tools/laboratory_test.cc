// The event log, sweep, advise, verify and reports, from the command line.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <csignal>
#include <deque>
#include <filesystem>
#include <thread>

#include "tests/support/process.h"
#include "tools/analysis/csv.h"

namespace rubato::test {
namespace {

using internal::Row;
using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;

std::string Temporary(const char* name) { return testing::TempDir() + name; }

// The cells of a column, without its name.
Row Column(const std::string& csv, const std::string& name) {
  const std::vector<Row> rows = internal::ReadCsv({"csv", csv});
  const size_t column = std::ranges::find(rows.at(0), name) - rows.at(0).begin();
  Row cells;
  for (size_t i = 1; i < rows.size(); ++i) cells.push_back(rows[i].at(column));
  return cells;
}

TEST(EventLog, HasTheSameBytesUnderAnyProtocolAndAfterACheckpoint) {
  const Arguments run = {"run", "battlefield", "--end=300", "--log", Temporary("log")};
  ASSERT_EQ(RunRubato(run).status, 0);
  const std::string sequential = ReadWhole(Temporary("log"));
  for (const Arguments& flags :
       {Arguments{"--processes=2"},
        {"--virtual=5", "--chaos=2", "--sync=time-warp", "--cancellation=reevaluate",
         "--checkpoint-every=200us", "--checkpoint", Temporary("logged")}}) {
    ASSERT_EQ(RunRubato(With(run, flags)).status, 0);
    EXPECT_TRUE(ReadWhole(Temporary("log")) == sequential) << flags.front();
  }
  EXPECT_THAT(RunRubato({"resume", Temporary("logged")}).err, HasSubstr("resumed_events"));
  EXPECT_TRUE(ReadWhole(Temporary("log")) == sequential);
}

// It holds: run ping --log-objects=pong --log-from=2 --log-to=6
TEST(EventLog, OneOfVersionOneIsPrintedAndCheckedAgainst) {
  const std::string golden = "tests/tools/golden/log-1";
  EXPECT_EQ(RunRubato({"log", golden}).out,
            "3 object 1 (pong) gets Ball{hits_left=7} from 0 (ping); state {partner=0 serve=0}\n"
            "5 object 1 (pong) gets Ball{hits_left=5} from 0 (ping); state {partner=0 serve=0}\n");
  EXPECT_THAT(RunRubato({"log", golden, "--json"}).out,
              testing::StartsWith(
                  R"({"time":3.0,"tick":3000000000,"step":0,"object":1,"name":"pong",)"
                  R"("messages":[{"sender":0,"type":"Ball","fields":{"hits_left":"7"}}],)"));
  EXPECT_THAT(RunRubato({"run", "ping", "--threads=2", "--check-log", golden}).err,
              testing::ContainsRegex("checked_events +2"));

  const Exit other = RunRubato({"run", "ping", "hits=11", "--processes=2", "--check-log", golden});
  EXPECT_EQ(other.status, 1);
  EXPECT_THAT(other.err, AllOf(HasSubstr("after 0 events"),
                               HasSubstr("log: 3 object 1 (pong) gets Ball{hits_left=7}"),
                               HasSubstr("run: 3 object 1 (pong) gets Ball{hits_left=8}")));
  EXPECT_THAT(RunRubato({"run", "ping", "--end=4", "--check-log", golden}).err,
              HasSubstr("run: has no more events"));
}

TEST(EventLog, ADamagedOneIsPrintedUpToTheDamage) {
  const std::string whole = ReadWhole("tests/tools/golden/log-1");
  const Exit exit = RunRubato({"log", WriteTemporary("cut", whole.substr(0, whole.size() - 3))});
  EXPECT_EQ(exit.status, 2);
  EXPECT_THAT(exit.out, AllOf(HasSubstr("hits_left=7"), Not(HasSubstr("hits_left=5"))));
  EXPECT_THAT(exit.err, HasSubstr("record 3 is cut short"));
  EXPECT_THAT(RunRubato({"run", "ping", "--log", Temporary("l"), "--log-objects=pang"}).err,
              HasSubstr("no object 'pang'"));
}

TEST(Verify, PassesEveryShippedModel) {
  const std::string netlist =
      WriteTemporary("n", "INPUT(a)\nOUTPUT(q)\nq = DFF(x)\nx = XOR(a, q)\n");
  std::deque<Process> processes;
  for (const Arguments& model : {Arguments{"battlefield"},
                                 {"circuit", "netlist=" + netlist, "cycles=50"},
                                 {"health", "--end=100"},
                                 {"life", "width=100", "height=100", "generations=50"},
                                 {"phold", "--end=2"},
                                 {"phold", "objects=8", "state_bytes=999", "cow=true", "--end=9"},
                                 {"ping"},
                                 {"pucks", "discs=100", "--end=9"},
                                 {"queues", "--end=999"},
                                 {"stress", "length=3"},
                                 {"traffic", "--end=20"}}) {
    processes.emplace_back(Rubato(With({"verify"}, model)));
  }
  for (Process& process : processes) {
    const Exit exit = process.Wait();
    EXPECT_THAT(exit.out, testing::ContainsRegex("keeps the rules in all [1-9]")) << exit.err;
  }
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

// Stated costs make the predictions the same every time.
const Arguments kCosts = {"--virtual=4", "--event-cost=5us", "--message-cost=5ns",
                          "--batch-cost=100ns", "--latency=1us"};

TEST(Advise, RecommendsSpeculationWithoutLookaheadAndPointsAtObjects) {
  const Exit exit = RunRubato(
      With({"advise", "phold", "objects=128", "lookahead=0", "--end=5", "--extended"}, kCosts));
  EXPECT_THAT(exit.out,
              AllOf(testing::ContainsRegex("Recommended: --sync=(hybrid|time-warp|window)"),
                    HasSubstr("null-message cannot run"), HasSubstr("event 5000 ns"),
                    HasSubstr("longest queue"), HasSubstr("Objects that cause rollbacks: ")))
      << exit.err;
}

TEST(Advise, SaysToRunSequentiallyWhenThatWins) {
  EXPECT_THAT(
      RunRubato(With({"advise", "ping", "hits=1000"}, kCosts)).out,
      AllOf(HasSubstr("bounds the speedup at 1.00"), HasSubstr("Recommended: run sequentially")));
  EXPECT_THAT(RunRubato({"advise", "phold", "--end=2", "--processes=2", "--latency=50ms"}).out,
              AllOf(HasSubstr("events as they run on this machine"),
                    HasSubstr("Recommended: run sequentially")));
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

TEST(Report, StaysSmallHoweverLongAndWideTheRun) {
  ASSERT_EQ(
      RunRubato({"run", "phold", "--end=20", "--virtual=64", "--report", Temporary("page")}).status,
      0);
  EXPECT_THAT(ReadWhole(Temporary("page")),
              AllOf(HasSubstr("\"workerCount\":64"), testing::SizeIs(testing::Lt(700'000))));
}

}  // namespace
}  // namespace rubato::test
