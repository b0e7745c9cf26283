// Runs that are lengthened or branched from a checkpoint, as a user meets them.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <csignal>
#include <filesystem>
#include <map>
#include <nlohmann/json.hpp>

#include "tests/support/process.h"

namespace rubato::test {
namespace {

namespace fs = std::filesystem;
using nlohmann::json;
using testing::HasSubstr;

const Arguments kProtocols = {"null-message", "deadlock",  "barrier",
                              "window",       "time-warp", "hybrid"};

class Branches : public testing::Test {
 protected:
  Branches() { fs::remove_all(folder_); }

  // What must be the same of two runs.
  static json Figures(const Arguments& arguments) {
    const Exit exit = RunRubato(With(arguments, {"--stats", Temporary("stats")}));
    EXPECT_EQ(exit.status, 0) << exit.err;
    json all = json::parse(ReadWhole(Temporary("stats")));
    return {{"digest", all["digest"]},
            {"events", all["committed_events"]},
            {"results", all["results"]}};
  }
  std::map<std::string, std::string> Contents() const {
    std::map<std::string, std::string> files;
    for (const fs::path& path : fs::directory_iterator(folder_)) files[path] = ReadWhole(path);
    return files;
  }

  const std::string folder_ = Temporary("checkpoints");
};

TEST_F(Branches, ARunThatIsLengthenedAgainAndAgainIsOneThatWasSoLongFromTheStart) {
  for (const Arguments& model : {Arguments{"run", "queues", "stations=8", "--warm-up=5"},
                                 {"run", "shops", "shops=4"},
                                 {"run", "life", "width=32", "height=32", "tile=8"},
                                 {"run", "battlefield"}}) {
    fs::remove_all(folder_);
    int end = 10;
    Figures(With(model, {"--end=10", "--checkpoint", folder_, "--output", Temporary("parts")}));
    for (const std::string& protocol : kProtocols) {
      end += 7;
      EXPECT_EQ(Figures({"resume", folder_, Text("--end=", end), "--sync=" + protocol,
                         end % 2 == 0 ? "--threads=3" : "--processes=2"}),
                Figures(With(model, {Text("--end=", end), "--output", Temporary("whole")})))
          << model[1] << protocol;
      EXPECT_EQ(ReadWhole(Temporary("parts")), ReadWhole(Temporary("whole")));
    }
  }
}

TEST_F(Branches, OneIsTheSameUnderEveryProtocolAndLeavesTheOriginalWhole) {
  const Arguments model = {"run", "queues", "stations=8", "--warm-up=50"};
  Figures(With(model, {"--end=50", "--checkpoint", folder_}));
  const auto before = Contents();
  const Arguments branch = {"run", "--from", folder_, "--end=100"};
  const json unchanged = Figures(branch);
  EXPECT_EQ(unchanged, Figures(With(model, {"--end=100"})));
  for (const char* change : {"--seed=2", "service_rate=3"}) {
    const json expected = Figures(With(branch, {change}));
    EXPECT_NE(expected["results"], unchanged["results"]);
    for (const std::string& protocol : kProtocols) {
      for (const char* workers : {"--threads=2", "--processes=2"})
        EXPECT_EQ(Figures(With(branch, {change, "--sync=" + protocol, workers})), expected)
            << protocol << workers;
    }
  }
  EXPECT_TRUE(Contents() == before);
}

TEST_F(Branches, AChangedLoadGivesTheStayOfItsFormula) {
  Figures({"run", "shops", "load=0.8", "--end=500", "--warm-up=1000", "--checkpoint", folder_});
  EXPECT_NEAR(
      Figures({"run", "--from", folder_, "load=0.5", "--end=2e5"})["results"]["stay"]["mean"], 2,
      0.06);
}

TEST_F(Branches, OneCanBeLengthenedInItsTurn) {
  Figures({"run", "queues", "stations=4", "--end=20", "--checkpoint", folder_});
  const Arguments branch = {"run", "--from", folder_, "--seed=5", "service_rate=2"};
  Figures(With(branch, {"--end=30", "--checkpoint", Temporary("second")}));
  EXPECT_EQ(Figures({"resume", Temporary("second"), "--end=40"}),
            Figures(With(branch, {"--end=40"})));
}

TEST_F(Branches, EachGetsACopyOfTheModelsFiles) {
  const std::string path = Temporary("paths.csv");
  Figures({"run", "pucks", "discs=16", "trajectories=" + path, "--end=2", "--checkpoint", folder_});
  const std::string before = ReadWhole(path);
  Figures({"run", "--from", folder_, "--end=4"});
  Figures({"run", "pucks", "discs=16", "trajectories=" + Temporary("whole"), "--end=4"});
  EXPECT_EQ(ReadWhole(path), before);
  EXPECT_EQ(ReadWhole(Temporary("paths.end=4.csv")), ReadWhole(Temporary("whole")));
}

TEST_F(Branches, NeitherAWarmUpNorAUsersLineIsLost) {
  const std::string output = Temporary("lines");
  Figures({"run", "life", "width=32", "height=32", "--end=10", "--checkpoint", folder_, "--output",
           output});
  const std::string edited = ReadWhole(output) + "a note\n";
  WriteTemporary("lines", edited);
  fs::last_write_time(output, fs::last_write_time(folder_ + "/finished") + std::chrono::seconds(1));
  const json longer = Figures({"resume", folder_, "--end=20"});
  EXPECT_EQ(ReadWhole(output + ".edited"), edited);
  Figures({"run", "ping", "--checkpoint", folder_});
  EXPECT_EQ(Figures({"resume", folder_ + "/earlier"}), longer);
}

TEST_F(Branches, WhatCannotChangeIsNamed) {
  Figures({"run", "shops", "--end=20", "--checkpoint", folder_});
  for (const auto& [arguments, cause] : std::vector<std::pair<Arguments, std::string>>{
           {{"resume", folder_, "--end=10"}, "cannot be earlier"},
           {{"resume", folder_, "load=0.5"}, "run --from=DIR"},
           {{"run", "--from", folder_, "shops=2"}, "these can: --seed, --end, load"},
           {{"run", "--from", folder_, "load=0.5"}, "needs a later --end"},
           {{"run", "ping", "--from", folder_}, "holds a run of shops"},
           {{"run", "--from", folder_, "--checkpoint", folder_}, "another folder"}}) {
    const Exit exit = RunRubato(arguments);
    EXPECT_EQ(exit.status, 2) << cause;
    EXPECT_THAT(exit.err, HasSubstr(cause));
  }
}

TEST_F(Branches, ACheckpointOfRelease1Point0SaysWhyItCannotBeLengthened) {
  fs::create_directory(folder_);
  WriteTemporary("checkpoints/checkpoint-1", ReadWhole("tests/releases/1.0/files/checkpoint-1"));
  const Exit exit = RunRubato({"resume", folder_, "--end=200"});
  EXPECT_EQ(exit.status, 2);
  EXPECT_THAT(exit.err, HasSubstr("dropped the messages that were due after its end"));
  EXPECT_EQ(RunRubato({"resume", folder_}).status, 0);
}

TEST_F(Branches, ResumeWritesTheFilesThatTheInterruptedRunWasAskedFor) {
  Process process(Rubato({"run", "life", "width=256", "height=256", "tile=8", "generations=3000",
                          "--checkpoint", folder_, "--stats", Temporary("asked.json"), "--report",
                          Temporary("asked.html")}));
  process.AwaitOutput();
  kill(process.pid(), SIGTERM);
  ASSERT_EQ(process.Wait().status, 130);
  const std::string digest = DigestOf(RunRubato({"resume", folder_}));
  EXPECT_THAT(ReadWhole(Temporary("asked.json")), HasSubstr(digest));
  EXPECT_THAT(ReadWhole(Temporary("asked.html")), HasSubstr(digest));
}

}  // namespace
}  // namespace rubato::test
