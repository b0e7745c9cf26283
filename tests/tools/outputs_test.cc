// Runs with very many outputs, and with a disk that fails.

#include "runtime/checkpoint/outputs.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <sys/resource.h>

#include <algorithm>
#include <filesystem>

#include "tests/support/process.h"

namespace rubato::test {
namespace {

namespace fs = std::filesystem;
using testing::AllOf;
using testing::HasSubstr;
using testing::ThrowsMessage;

// Runs the user's program with few descriptors. `environment` is for failing_calls.cc.
Exit RunUsers(const Arguments& arguments, const Arguments& environment = {}) {
  const Arguments limited = {"sh", "-c", R"(ulimit -n 64; exec env "$@")", "-"};
  return Process(With(With(limited, environment), With({"tests/tools/users_program"}, arguments)))
      .Wait();
}

size_t Occurrences(const std::string& text, const std::string& part) {
  size_t count = 0;
  for (size_t at = text.find(part); at != std::string::npos; at = text.find(part, at + 1)) ++count;
  return count;
}

TEST(ResultNames, TakeLittleMemory) {
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
  GTEST_SKIP() << "a sanitizer takes memory of its own";
#endif
  const Exit exit = RunUsers({"run", "office", "samples=1", "--end=20000", "--threads=2",
                              "--memory=1MiB", "--stats", Temporary("names")});
  ASSERT_EQ(exit.status, 0) << exit.err;
  rusage usage = {};
  getrusage(RUSAGE_CHILDREN, &usage);
  EXPECT_LT(usage.ru_maxrss, 40 << 10) << "KiB";
  EXPECT_EQ(Occurrences(ReadWhole(Temporary("names")), "\"count\": 2,"), 20'000);
}

class Files : public testing::Test {
 protected:
  Files() {
    fs::remove_all(root_);
    fs::create_directories(folder_);
  }

  // With --chaos, the period is simulated time, so the checkpoints are the same in each run.
  Arguments Checkpointed(int files) const {
    return {"run",
            "office",
            Text("files=", files),
            "folder=" + folder_,
            Text("--end=", kTicks),
            "--output",
            output_,
            "--virtual=2",
            "--chaos=1",
            "--sync=null-message",
            "--checkpoint",
            checkpoints_,
            "--checkpoint-every=10us"};
  }
  void ExpectWhole(int files) const {
    std::string lines;
    for (int tick = 0; tick < kTicks; ++tick) lines += Text("0 at ", tick, "\n1 at ", tick, "\n");
    EXPECT_EQ(ReadWhole(output_), lines);
    for (int i = 0; i < files; ++i) ASSERT_EQ(ReadWhole(Text(folder_, "/", i)), lines) << i;
  }

  static constexpr int kTicks = 60;
  const std::string root_ = fs::canonical(Temporary("")) / "files";
  const std::string folder_ = root_ + "/written";
  const std::string checkpoints_ = root_ + "/checkpoints";
  const std::string output_ = root_ + "/output";
};

TEST_F(Files, MayFarOutnumberTheDescriptors) {
  ASSERT_EQ(RunUsers(Checkpointed(300)).status, 0);
  ExpectWhole(300);
  EXPECT_THAT(RunUsers({"resume", checkpoints_}).err, HasSubstr("resumed_events"));
  ExpectWhole(300);
  EXPECT_THAT(RunUsers({"compare", "office", "files=300", "folder=" + folder_, "--virtual=2"}).out,
              HasSubstr("All give the same"));
}

// Comparing each path with every other would time out.
TEST_F(Files, AreToldApartInOnePass) {
  internal::FileUse use;
  for (int i = 0; i < 20'000; ++i) (i % 2 == 0 ? use.reads : use.writes).push_back(Text("f", i));
  use.CheckDistinct();
  use.writes.emplace_back("./f1");
  EXPECT_THAT([&] { use.CheckDistinct(); }, ThrowsMessage<InputError>(HasSubstr("two outputs")));
}

TEST_F(Files, AreSyncedOnlyIfWrittenSinceTheLastCheckpoint) {
  const Exit exit = RunUsers(With(Checkpointed(0), {"samples=1"}), {"TELL_FSYNC=1"});
  EXPECT_GT(Occurrences(exit.err, "fsync " + checkpoints_ + "\n"), 2);
  EXPECT_EQ(Occurrences(exit.err, "fsync " + output_), 1);
  EXPECT_EQ(Occurrences(exit.err, "fsync " + root_ + "\n"), 1);
}

TEST_F(Files, ALostWriteFailsTheRunAndTheLastCheckpointStillResumes) {
  // Of 30 files, most are closed at any time.
  for (const auto& [call, path] :
       {std::pair("FAIL_FSYNC=2 ", output_), std::pair("FAIL_FSYNC=2 ", folder_ + "/3"),
        std::pair("FAIL_CLOSE=9 ", folder_ + "/3")}) {
    const Exit exit = RunUsers(Checkpointed(30), {call + path});
    EXPECT_EQ(exit.status, 1) << call << path;
    EXPECT_THAT(exit.err, HasSubstr("cannot write " + path + ": Input/output error"));
    EXPECT_THAT(RunUsers({"resume", checkpoints_}).err, HasSubstr("resumed_events"));
    ExpectWhole(30);
  }
}

TEST_F(Files, ANameThatMayNotLastFailsTheRun) {
  const Exit exit = RunUsers(Checkpointed(1), {"FAIL_FSYNC=1 " + folder_});
  EXPECT_EQ(exit.status, 1);
  EXPECT_THAT(exit.err, HasSubstr("cannot write " + folder_ + ": "));
}

TEST_F(Files, AnErrorAtTheLastCloseFailsTheRun) {
  for (const char* flag : {"--output", "--stats"}) {
    const Exit exit = RunUsers({"run", "office", flag, output_}, {"FAIL_CLOSE=1 " + output_});
    EXPECT_EQ(exit.status, 1) << flag;
    EXPECT_THAT(exit.err, HasSubstr("cannot write " + output_));
  }
  const Exit exit = Process({"env", "FAIL_CLOSE=1 " + output_, "sh", "-c",
                             R"(exec tests/tools/users_program run office >"$0")", output_})
                        .Wait();
  EXPECT_EQ(exit.status, 1);
  EXPECT_THAT(exit.err, HasSubstr("cannot write standard output"));
}

TEST_F(Files, AFailureToWriteTheCheckpointItselfIsAWarning) {
  for (const std::string& failure :
       {"FAIL_FSYNC=2 " + checkpoints_ + "/partial", "FAIL_CLOSE=2 " + checkpoints_ + "/partial",
        "FAIL_FSYNC=2 " + checkpoints_}) {
    const Exit exit = RunUsers(Checkpointed(1), {failure});
    EXPECT_EQ(exit.status, 0) << failure;
    EXPECT_THAT(exit.err, HasSubstr("Input/output error; the last checkpoint stays"));
    ExpectWhole(1);
  }
}

TEST_F(Files, OneThatChangedWhileClosedIsNotWrittenAndTheErrorLasts) {
  std::vector<std::string> paths(600);
  for (size_t i = 0; i < paths.size(); ++i) paths[i] = Text(folder_, "/", i);
  internal::Outputs outputs(paths, {}, nullptr);
  const std::vector<internal::Sink> sinks = outputs.Sinks();
  for (const internal::Sink& sink : sinks) sink("first");
  fs::rename(WriteTemporary("other", "another file"), paths.front());
  const auto names_it = ThrowsMessage<std::runtime_error>(
      AllOf(HasSubstr(paths.front()), HasSubstr("replaced or cut short")));
  EXPECT_THAT([&] { sinks.front()("second"); }, names_it);
  EXPECT_THAT([&] { outputs.SyncAndMark(); }, names_it);
  EXPECT_EQ(ReadWhole(paths.front()), "another file");
}

}  // namespace
}  // namespace rubato::test
