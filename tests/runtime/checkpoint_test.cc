// Checkpoints as a user meets them. That a cut is right under any protocol and interleaving is the
// conformance suite's business.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <csignal>
#include <filesystem>
#include <fstream>
#include <set>

#include "tests/support/process.h"

namespace rubato::test {
namespace {

namespace fs = std::filesystem;
using testing::AllOf;
using testing::HasSubstr;

// It prints a line for each generation, and lasts long enough to be disturbed.
const Arguments kLife = {"run", "life", "width=256", "height=256", "tile=8", "generations=4000"};

class Checkpoints : public testing::Test {
 protected:
  Checkpoints() { fs::remove_all(folder_); }

  Arguments Keeping(const Arguments& flags) const {
    return With(With(kLife, flags), {"--checkpoint=" + folder_});
  }
  std::string Latest() const {
    std::set<std::pair<size_t, std::string>> files;
    for (const fs::path& path : fs::directory_iterator(folder_)) {
      if (path.stem().string().starts_with("checkpoint-"))
        files.emplace(path.string().size(), path);
    }
    return files.rbegin()->second;
  }
  static void ExpectUndisturbed(const Exit& exit, const std::string& output) {
    static const Exit kUndisturbed = RunRubato(kLife);
    EXPECT_EQ(DigestOf(exit), DigestOf(kUndisturbed));
    EXPECT_TRUE(output == kUndisturbed.out);
  }

  const std::string folder_ = testing::TempDir() + "checkpoints";
  const std::string output_ = testing::TempDir() + "output";
};

TEST_F(Checkpoints, ASignalWritesOneFromWhichStandardOutputGoesOn) {
  for (const auto& [signal, workers] :
       {std::pair(SIGINT, "--threads=2"), std::pair(SIGTERM, "--processes=2"),
        std::pair(SIGINT, "--virtual=3"), std::pair(SIGUSR2, "--processes=2"),
        std::pair(SIGHUP, "--processes=2"), std::pair(SIGXCPU, "--processes=2")}) {
    Process process(Rubato(Keeping({workers})));
    process.AwaitOutput();
    kill(-process.pid(), signal);
    const Exit first = process.Wait();
    EXPECT_EQ(first.status, 130) << first.err;
    const Exit second = RunRubato({"resume", folder_});
    EXPECT_THAT(second.err, HasSubstr("resumed_events"));
    ExpectUndisturbed(second, first.out + second.out);
  }
}

TEST_F(Checkpoints, Sigusr1WritesOneAndTheRunGoesOnAsItDoesUnderNohup) {
  Process process(With({"nohup"}, Rubato(Keeping({"--processes=2"}))));
  process.AwaitOutput();
  const std::string first = Latest();
  for (const int signal : {SIGHUP, SIGUSR1}) kill(-process.pid(), signal);
  const Exit exit = process.Wait();
  ExpectUndisturbed(exit, exit.out);
  EXPECT_NE(Latest(), first);
}

TEST_F(Checkpoints, TheOtherProcessesGoOnWhenOneDiesAndRepeatNoOutput) {
  Process process(Rubato(Keeping({"--processes=2", "--checkpoint-every=50ms"})));
  kill(process.AwaitOutput().at(0), SIGKILL);
  const Exit exit = process.Wait();
  EXPECT_THAT(exit.err, HasSubstr("signal 9 (Killed); the others go on from the last checkpoint"));
  ExpectUndisturbed(exit, exit.out);
}

TEST_F(Checkpoints, ADamagedOneIsNamedAndTheOneBeforeContinuesTheOutputFile) {
  ASSERT_EQ(RunRubato(Keeping({"--checkpoint-every=10ms", "--output", output_})).status, 0);
  const std::string latest = Latest();
  std::fstream(latest, std::ios::in | std::ios::out).seekp(-20, std::ios::end) << "damage";
  const Exit exit = RunRubato({"resume", folder_, "--sync=barrier", "--threads=3"});
  EXPECT_THAT(exit.err, AllOf(HasSubstr(latest + " is damaged: record "),
                              HasSubstr("fails its checksum"), HasSubstr("resumed_events")));
  ExpectUndisturbed(exit, ReadWhole(output_));

  std::ofstream(output_) << "another result";
  EXPECT_THAT(RunRubato({"resume", folder_}).err, HasSubstr("output does not start with the"));
  EXPECT_EQ(ReadWhole(output_), "another result");
}

TEST_F(Checkpoints, AWriteThatFailsKeepsTheLastGoodOneAndTheRun) {
  // No file may pass 2 KiB, which only the checkpoint of the start is within.
  const Exit exit =
      Process(With({"sh", "-c", R"(trap "" XFSZ; ulimit -f 4; exec "$@" >/dev/null)", "-"},
                   Rubato(Keeping({"--checkpoint-every=100ms", "--quiet"}))))
          .Wait();
  EXPECT_EQ(exit.status, 0);
  EXPECT_THAT(exit.err, HasSubstr("File too large; the last checkpoint stays"));
  const Exit resumed = RunRubato({"resume", folder_});
  ExpectUndisturbed(resumed, resumed.out);
}

TEST_F(Checkpoints, NothingReplacesThoseOfAnUnfinishedRunOrChangesItsResult) {
  Process process(Rubato(Keeping({"generations=1e7"})));
  process.AwaitOutput();
  EXPECT_THAT(RunRubato({"resume", folder_}).err, HasSubstr("another run is using"));
  kill(process.pid(), SIGKILL);
  process.Wait();
  for (const auto& [arguments, cause] : std::vector<std::pair<Arguments, std::string>>{
           {Keeping({}), "holds the checkpoints of a run that has not finished"},
           {{"resume", folder_, "--seed=2"}, "--seed is part of the run"},
           {{"resume", folder_, "tile=4"}, "tile is part of the run"},
           {{"resume", folder_ + "/none"}, "is no folder with a checkpoint"},
           {With(kLife, {"--checkpoint-every=1s"}), "needs --checkpoint"},
           {Keeping({"--checkpoint-every=soon"}), "must be a time"}}) {
    const Exit exit = RunRubato(arguments);
    EXPECT_EQ(exit.status, 2) << cause;
    EXPECT_THAT(exit.err, HasSubstr(cause));
  }
  std::ofstream(Latest()) << "rubato checkpoint 99\n";
  EXPECT_THAT(RunRubato({"resume", folder_}).err, HasSubstr("has format version 99"));
}

TEST_F(Checkpoints, TheyAreNotPutOffBySpeculationFarAhead) {
  // Idle workers run to the very end on a guess.
  ASSERT_EQ(RunRubato({"run", "life", "width=32", "height=32", "tile=4", "generations=200",
                       "--virtual=12", "--chaos=1", "--sync=time-warp", "--checkpoint", folder_,
                       "--checkpoint-every=20us"})
                .status,
            0);
  EXPECT_GT(std::stoi(Latest().substr(Latest().rfind('-') + 1)), 100);
}

}  // namespace
}  // namespace rubato::test
