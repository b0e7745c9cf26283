// The event log, from the command line.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "tests/support/process.h"

namespace rubato::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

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
const std::string kGolden = "tests/releases/1.0/files/log-1";

TEST(EventLog, ShowsWhereARunDepartsFromIt) {
  const Exit other = RunRubato({"run", "ping", "hits=11", "--processes=2", "--check-log", kGolden});
  EXPECT_EQ(other.status, 1);
  EXPECT_THAT(other.err, AllOf(HasSubstr("after 0 events"),
                               HasSubstr("log: 3 object 1 (pong) gets Ball{hits_left=7}"),
                               HasSubstr("run: 3 object 1 (pong) gets Ball{hits_left=8}")));
  EXPECT_THAT(RunRubato({"run", "ping", "--end=4", "--check-log", kGolden}).err,
              HasSubstr("run: has no more events"));
}

TEST(EventLog, ADamagedOneIsPrintedUpToTheDamage) {
  const std::string whole = ReadWhole(kGolden);
  const Exit exit = RunRubato({"log", WriteTemporary("cut", whole.substr(0, whole.size() - 3))});
  EXPECT_EQ(exit.status, 2);
  EXPECT_THAT(exit.out, AllOf(HasSubstr("hits_left=7"), Not(HasSubstr("hits_left=5"))));
  EXPECT_THAT(exit.err, HasSubstr("record 3 is cut short"));
  EXPECT_THAT(RunRubato({"run", "ping", "--log", Temporary("l"), "--log-objects=pang"}).err,
              HasSubstr("no object 'pang'"));
}

}  // namespace
}  // namespace rubato::test
