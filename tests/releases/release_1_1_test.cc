// The files that release 1.1 stored still open.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <filesystem>

#include "tests/support/process.h"

namespace rubato::test {
namespace {

namespace fs = std::filesystem;

const std::string kTandem = "tests/releases/1.1/tandem/";

TEST(ReleasedFiles, NeverChange) {
  EXPECT_EQ(Process({"env", "-C", kTandem, "sha256sum", "checkpoint-2", "log"}).Wait().out,
            "87804db8784dea5307115f5afcff4208c3554a552b2f57063a00eee0b125518c  checkpoint-2\n"
            "59409f783429f7c5baa81b9090ca20a2e01b69c71dc0fb3dc156ce080d4cb586  log\n");
}

// The first of two stations has finished, so all that it logged is in the backlog.
TEST(Checkpoint, ResumesWithObjectsAheadAndWritesTheirBacklog) {
  for (const char* layout : {"--sync=sequential", "--sync=time-warp"}) {
    fs::remove_all(Temporary("tandem"));
    fs::create_directory(Temporary("tandem"));
    WriteTemporary("tandem/checkpoint-2", ReadWhole(kTandem + "checkpoint-2"));
    WriteTemporary("tandem/output", "");
    const std::string log = WriteTemporary("tandem/log", ReadWhole(kTandem + "log").substr(0, 200));
    const Exit exit =
        Process({"env", "-C", Temporary("tandem"), fs::absolute("rubato"), "resume", ".", layout})
            .Wait();
    EXPECT_THAT(exit.err, testing::HasSubstr("resumed_events"));
    EXPECT_EQ(DigestOf(exit), "d18394ac1c25bacc");
    EXPECT_EQ(RunRubato({"log", log}).out, RunRubato({"log", kTandem + "log"}).out);
  }
}

}  // namespace
}  // namespace rubato::test
