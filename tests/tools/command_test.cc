// The command as scripts and people see it.

#include <fcntl.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <filesystem>

#include "tests/support/process.h"

namespace rubato::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;

TEST(Run, PrintsOnlyTheModelsOutputOnStandardOutput) {
  const Exit exit = RunRubato({"run", "ping", "hits=3", "--processes=2"});
  EXPECT_EQ(exit.status, 0);
  EXPECT_EQ(exit.out, "0 ping\n1 pong\n2 ping\n");
  EXPECT_THAT(exit.err, AllOf(HasSubstr("ping under hybrid on 2 workers"), HasSubstr("digest")));
}

TEST(Run, ReplacesAnOutputFileOnlyOnceTheRunStarts) {
  const std::string path = WriteTemporary("kept", "an earlier result");
  EXPECT_EQ(RunRubato({"run", "circuit", "netlist=absent", "--output", path}).status, 2);
  EXPECT_EQ(ReadWhole(path), "an earlier result");
  EXPECT_EQ(RunRubato({"run", "circuit", "netlist=absent", "--stats", path + "2"}).status, 2);
  EXPECT_FALSE(std::filesystem::exists(path + "2"));
  EXPECT_EQ(RunRubato({"run", "ping", "hits=1", "--output", path}).out, "");
  EXPECT_EQ(ReadWhole(path), "0 ping\n");
}

TEST(Run, FailsIfAWriteFails) {
  for (const char* flag : {"--output=/dev/full", "--stats=/dev/full"}) {
    const Exit exit = RunRubato({"run", "ping", flag});
    EXPECT_EQ(exit.status, 1);
    EXPECT_THAT(exit.err, HasSubstr("cannot write /dev/full: No space left on device"));
  }
}

TEST(Run, FailsIfStandardOutputIsClosedOrPassesItsLimit) {
  for (const char* setting : {"exec >&-", "ulimit -f 1"}) {
    const Exit exit =
        Process({"sh", "-c", Text(setting, "; exec ./rubato run ping hits=1000")}).Wait();
    EXPECT_EQ(exit.status, 1) << setting;
    EXPECT_THAT(exit.err, HasSubstr("cannot write standard output"));
  }
}

TEST(Run, NeverWritesOverAnInputOrAnotherOutput) {
  const std::string text = "INPUT(a)\nOUTPUT(a)\n";
  const std::string netlist = WriteTemporary("netlist", text);
  const Arguments run = {"run", "circuit", "netlist=" + netlist, "cycles=1"};
  for (const char* output : {"--output=", "--stats=", "--report=", "--log=", "vcd="}) {
    EXPECT_THAT(RunRubato(With(run, {output + Temporary("./netlist")})).err,
                HasSubstr("is an input of this run"));
    EXPECT_THAT(
        RunRubato(With(run, {output + Temporary("x"), "--object-stats", Temporary("./x")})).err,
        HasSubstr("is named for two outputs"));
  }
  EXPECT_EQ(ReadWhole(netlist), text);
  EXPECT_EQ(RunRubato(With(run, {"--output=/dev/null", "vcd=/dev/null"})).status, 0);
}

TEST(Run, TellsOfAFlagThatHasNoEffect) {
  EXPECT_THAT(RunRubato({"run", "ping", "--window=5", "--threads=2", "--timeout=9"}).err,
              AllOf(HasSubstr("--window is for --sync=window"),
                    HasSubstr("no effect without other hosts")));
}

TEST(Compare, PrintsARowForEachProtocol) {
  const Exit exit = RunRubato({"compare", "phold", "lookahead=0", "--end=1", "--virtual=2"});
  EXPECT_EQ(exit.status, 0);
  EXPECT_THAT(exit.out,
              AllOf(HasSubstr("\ntime-warp "), HasSubstr("\ndeadlock "),
                    HasSubstr("null-message cannot run"), HasSubstr("All give the same digest")));
}

// With no lookahead, `deadlock` needs several trips over the network for each event.
TEST(Compare, StopsAndMarksAHopelessRun) {
  const Exit exit = RunRubato({"compare", "phold", "objects=64", "lookahead=0", "--end=1000",
                               "--virtual=64", "--patience=0.001"});
  EXPECT_EQ(exit.status, 0) << exit.err;
  EXPECT_THAT(exit.out, AllOf(testing::ContainsRegex("\ndeadlock +stopped: it takes over"),
                              HasSubstr("All that finish give the same digest")));
}

TEST(Report, StaysSmallHoweverLongAndWideTheRun) {
  ASSERT_EQ(
      RunRubato({"run", "phold", "--end=20", "--virtual=64", "--report", Temporary("page")}).status,
      0);
  EXPECT_THAT(ReadWhole(Temporary("page")),
              AllOf(HasSubstr("\"workerCount\":64"), testing::SizeIs(testing::Lt(700'000))));
}

TEST(Help, DescribesCommandsModelsAndProtocols) {
  EXPECT_THAT(RunRubato({"list"}).out, AllOf(HasSubstr("  phold "), HasSubstr("  time-warp ")));
  EXPECT_THAT(RunRubato({"--help"}).out, HasSubstr("  compare "));
  EXPECT_THAT(RunRubato({"help", "run"}).out, HasSubstr("--threads="));
  EXPECT_THAT(RunRubato({"run", "phold", "--help"}).out, HasSubstr("remote=0.25"));
  EXPECT_THAT(RunRubato({"help", "window"}).out, HasSubstr("--poll-trigger="));
}

TEST(Help, TellsTheVersion) {
  EXPECT_THAT(RunRubato({"--version"}).out,
              testing::MatchesRegex("rubato [0-9]+\\.[0-9]+\\.[0-9]+\n"));
}

TEST(Complete, OffersCommandsModelsParametersFlagsAndValues) {
  for (const auto& [words, offered] : std::vector<std::pair<Arguments, std::string>>{
           {{"r"}, "resume\nrun\n"},
           {{"run", "p"}, "pcs\nphold\nping\npucks\n"},
           {{"run", "phold", "ob"}, "objects=\n"},
           {{"run", "phold", "--win"}, "--window=\n"},
           {{"run", "phold", "--bal"}, "--balance\n"},
           {{"run", "phold", "--sync=ti"}, "--sync=time-warp\n"},
           {{"conform", "h"}, "hybrid\n"},
           {{"log", ""}, ""}}) {
    EXPECT_EQ(RunRubato(With({"complete"}, words)).out, offered);
  }
}

TEST(BadUsage, ExitsWithTwoAndTheCause) {
  const std::vector<std::pair<Arguments, std::string>> cases = {
      {{}, "name a command"},
      {{"rnu"}, "unknown command 'rnu'"},
      {{"run"}, "name a model"},
      {{"run", "phlod"}, "unknown model 'phlod'; did you mean phold?"},
      {{"run", "phold", "object=3"}, "unknown parameter 'object'; did you mean objects?"},
      {{"run", "phold", "--thread=2"}, "unknown flag '--thread'; did you mean --threads?"},
      {{"run", "phold", "--sync=timewarp"}, "did you mean time-warp?"},
      {{"run", "phold", "objects=1e15"}, "objects: '1e15' must be at most"},
      {{"run", "phold", "lookahead=2"}, "mean=1 must be at least lookahead=2"},
      {{"run", "phold", "--end"}, "--end needs a value"},
      {{"run", "phold", "--end=1e12"}, "--end must be below"},
      {{"run", "phold", "--threads=0"}, "--threads: '0' must be at least 1"},
      {{"run", "phold", "--memory=lots"}, "--memory: 'lots' must be a size"},
      {{"run", "phold", "--chaos=1"}, "--chaos needs --virtual"},
      {{"run", "phold", "--virtual=2", "--threads=2"}, "takes no --threads"},
      {{"run", "phold", "7"}, "'7' is neither name=value nor a --flag"},
      {{"run", "phold", "--stats=/no/such/folder"}, "cannot write /no/such/folder"},
      {{"run", "phold", "lookahead=0", "--sync=null-message", "--threads=2"}, "zero lookahead"},
      {{"run", "phold", "--thread", "2"}, "did you mean --threads?"},
      {{"run", "phold", "--virtual=2", "--latency=50"}, "must be a time with its unit"},
      {{"run", "phold", "--virtual=2", "--latency=0abc"}, "must be a time with its unit"},
      {{"run", "phold", "--log="}, "the path of the log is empty"},
      {{"run", "phold", "--log-to=3"}, "need --log=FILE"},
      {{"run", "pucks", "trajectories="}, "is empty"},
      {{"run", "phold", "end=4"}, "end belongs to the runtime; write --end="},
      {{"run", "phold", "--objects=4"}, "objects belongs to the model; write objects="},
      {{"run", "circuit"}, "netlist= is missing"},
      {{"help", "nothing"}, "no help on 'nothing'"}};
  for (const auto& [arguments, cause] : cases) {
    const Exit exit = RunRubato(arguments);
    EXPECT_EQ(exit.status, 2) << cause;
    EXPECT_EQ(exit.out, "");
    EXPECT_THAT(exit.err, HasSubstr(cause));
  }
}

const Arguments kEndless = {"run", "ping", "hits=1e9", "--processes=3"};

TEST(Stopping, CtrlCEndsEveryProcess) {
  for (const Arguments& run : {kEndless, {"run", "ping", "hits=1e9", "--virtual=2"}}) {
    Process process(Rubato(run));
    process.AwaitOutput();
    kill(-process.pid(), SIGINT);
    const Exit exit = process.Wait();
    EXPECT_EQ(exit.status, 130);
    EXPECT_EQ(exit.err, "rubato: interrupted\n");
  }
}

TEST(Stopping, TheDeathOfAProcessIsNamedAndEndsTheRest) {
  Process process(Rubato(kEndless));
  const std::vector<pid_t> children = process.AwaitOutput();
  ASSERT_EQ(children.size(), 2);
  kill(children.back(), SIGKILL);
  const Exit exit = process.Wait();
  EXPECT_EQ(exit.status, 1);
  EXPECT_THAT(exit.err, HasSubstr(Text("(pid ", children.back(), ") was killed by signal 9")));
}

TEST(Stopping, TheDeathOfTheFirstProcessLeavesNoOrphan) {
  Process process(Rubato(kEndless));
  process.AwaitOutput();
  kill(process.pid(), SIGKILL);
  EXPECT_THAT(process.Wait().err,
              HasSubstr("process 2 stops, because the first process has ended"));
}

TEST(Stopping, ATerminalShowsProgressAndCtrlCEndsEvenAnEndlessEvent) {
  const int master = posix_openpt(O_RDWR | O_NOCTTY);
  ASSERT_TRUE(master >= 0 && grantpt(master) == 0 && unlockpt(master) == 0);
  const int terminal = open(ptsname(master), O_RDWR | O_NOCTTY);
  Process process(Rubato({"run", "phold", "work=1e18"}), terminal);
  std::string shown(100, ' ');
  ASSERT_GT(read(master, shown.data(), shown.size()), 0);
  EXPECT_THAT(shown, HasSubstr("phold: time 0 (0%), 0 events"));
  kill(process.pid(), SIGINT);
  EXPECT_EQ(process.Wait().status, 130);
  close(terminal);
  close(master);
}

TEST(Command, SaysWhatATunedRunChoseAndListsEachPlan) {
  const std::string stats = Temporary("plans.json");
  const std::string report = Temporary("plans.html");
  const Exit exit =
      RunRubato({"run", "phold", "--end=20", "--virtual=4", "--speeds=1,0.5", "--event-cost=1us",
                 "--latency=50us", "--stats=" + stats, "--report=" + report});
  EXPECT_THAT(exit.err, HasSubstr("4 of 4 workers, objects placed in blocks, after"));
  for (const std::string& text : {exit.err, ReadWhole(stats), ReadWhole(report)}) {
    EXPECT_THAT(text, HasSubstr("as fast as the plan before"));
  }
  EXPECT_THAT(ReadWhole(stats), HasSubstr("\"moved_objects\": 0,"));
}

}  // namespace
}  // namespace rubato::test
