// Programs that were written against release 1.0 give what they gave then, and the files that it
// stored still open. Every expected value comes from that release.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <map>
#include <nlohmann/json.hpp>
#include <sstream>

#include "tests/support/process.h"

namespace rubato::test {
namespace {

namespace fs = std::filesystem;
using nlohmann::json;
using testing::AllOf;
using testing::HasSubstr;

const std::string kRelease = "tests/releases/1.0/";
const std::string kFiles = kRelease + "files/";

std::string ChecksumOf(const std::string& path) {
  return Process({"sha256sum", path}).Wait().out.substr(0, 64);
}

// Returns the path of a copy that may be changed.
std::string CopyOf(const std::string& file, std::string_view more = "") {
  fs::create_directories(fs::path(Temporary(file)).parent_path());
  return WriteTemporary(file, Text(ReadWhole(kFiles + file), more));
}

// Results, with only the figures that release 1.0 had.
json OldFigures(const json& results) {
  json old = json::object();
  for (const auto& result : results.items()) {
    for (const char* figure : {"count", "mean", "stddev", "min", "max"})
      old[result.key()][figure] = result.value().at(figure);
  }
  return old;
}

TEST(ReleasedFiles, NeverChange) {
  EXPECT_EQ(ChecksumOf(kRelease + "SHA256SUMS"),
            "ec0851cce6f9ff00f0e8ff93bc17170e6c40f575e1c738fe3fc91c05bb1662af");
  // Bazel gives a test the example's sources, and not its build files. tools/package/check has
  // those.
  const Exit exit = Process({"sh", "-c", "cd " + kRelease + R"( &&
      grep -vE 'example/(BUILD|CMakeLists.txt|WORKSPACE)$' SHA256SUMS | sha256sum --check --quiet)"})
                        .Wait();
  EXPECT_EQ(exit.status, 0) << exit.out << exit.err;
}

TEST(Runs, KeepTheirDigestsOutputAndResults) {
  const std::map<std::string, std::string> programs = {
      {"rubato", "./rubato"}, {"mine", kRelease + "example/mine"}, {"api", "tests/releases/api"}};
  std::ifstream runs(kRelease + "runs.jsonl");
  ASSERT_TRUE(runs);
  for (std::string line; std::getline(runs, line);) {
    const json then = json::parse(line);
    SCOPED_TRACE(then["arguments"].dump());
    Arguments command = {programs.at(then["program"]), "run"};
    std::istringstream words(then["arguments"].get<std::string>());
    for (std::string word; words >> word;) {
      if (word.ends_with("=FILE")) word.replace(word.size() - 4, 4, Temporary("file"));
      command.push_back(word);
    }
    const Exit exit =
        Process(With(command, {"--output", Temporary("output"), "--stats", Temporary("stats")}))
            .Wait();
    ASSERT_EQ(exit.status, 0) << exit.err;
    json now = json::parse(ReadWhole(Temporary("stats")));
    now["output"] = ChecksumOf(Temporary("output"));
    if (then.contains("file")) now["file"] = ChecksumOf(Temporary("file"));
    for (const char* key : {"digest", "committed_events", "output", "file"}) {
      EXPECT_EQ(now[key], then.value(key, json())) << key;
    }
    // A model may come to record more.
    for (const auto& result : then["results"].items()) {
      for (const auto& figure : result.value().items()) {
        EXPECT_EQ(now["results"][result.key()][figure.key()], figure.value()) << result.key();
      }
    }
  }
}

TEST(LibraryCalls, GiveWhatTheyGave) {
  EXPECT_EQ(Process({"tests/releases/api"}).Wait().out, ReadWhole(kRelease + "api/calls.txt"));
  EXPECT_EQ(Process({kRelease + "example/seeds"}).Wait().out,
            "seed 1: 941 heard it\nseed 2: 941 heard it\nseed 3: 919 heard it\n");
}

// It is of: run battlefield --end=100
TEST(Checkpoint, Resumes) {
  fs::create_directory(Temporary("battlefield"));
  WriteTemporary("battlefield/checkpoint-1", ReadWhole(kFiles + "checkpoint-1"));
  const Exit exit = RunRubato({"resume", Temporary("battlefield"), "--threads=2"});
  const Exit whole = RunRubato({"run", "battlefield", "--end=100"});
  EXPECT_THAT(exit.err, HasSubstr("resumed_events"));
  EXPECT_EQ(DigestOf(exit), DigestOf(whole));
  EXPECT_TRUE(whole.out.ends_with(exit.out));
}

TEST(Checkpoint, ContinuesItsResultsOutputAndLog) {
  CopyOf("health/checkpoint-4");
  const std::string output = CopyOf("health/output", "written after the checkpoint");
  const std::string log = CopyOf("health/log", "likewise");
  const Exit exit = Process({"env", "-C", Temporary("health"), fs::absolute("rubato"), "resume",
                             ".", "--stats=resumed"})
                        .Wait();
  EXPECT_THAT(exit.err, HasSubstr("resumed_events"));
  EXPECT_EQ(DigestOf(exit), "92e111d87dccd389");
  EXPECT_EQ(ReadWhole(output), ReadWhole(kFiles + "health/output"));
  EXPECT_EQ(RunRubato({"log", log}).out, RunRubato({"log", kFiles + "health/log"}).out);
  RunRubato(
      {"run", "health", "levels=2", "census=true", "--end=100", "--stats", Temporary("whole")});
  EXPECT_EQ(OldFigures(json::parse(ReadWhole(Temporary("health/resumed")))["results"]),
            OldFigures(json::parse(ReadWhole(Temporary("whole")))["results"]));
  EXPECT_THAT(exit.err, HasSubstr("holds no quantiles"));
}

// It is of: run ping --log-objects=pong --log-from=2 --log-to=6
TEST(EventLog, IsPrintedAndCheckedAgainst) {
  const std::string log = kFiles + "log-1";
  EXPECT_EQ(RunRubato({"log", log}).out,
            "3 object 1 (pong) gets Ball{hits_left=7} from 0 (ping); state {partner=0 serve=0}\n"
            "5 object 1 (pong) gets Ball{hits_left=5} from 0 (ping); state {partner=0 serve=0}\n");
  EXPECT_THAT(RunRubato({"log", log, "--json"}).out,
              testing::StartsWith(
                  R"({"time":3.0,"tick":3000000000,"step":0,"object":1,"name":"pong",)"
                  R"("messages":[{"sender":0,"type":"Ball","fields":{"hits_left":"7"}}],)"));
  EXPECT_THAT(RunRubato({"run", "ping", "--threads=2", "--check-log", log}).err,
              testing::ContainsRegex("checked_events +2"));
}

TEST(Statistics, RepeatTheirRunAndKeepEveryKey) {
  const std::string path = kFiles + "statistics-1.json";
  ASSERT_EQ(RunRubato({"run", "--config", path, "--stats", Temporary("stats")}).status, 0);
  const json then = json::parse(ReadWhole(path));
  const json now = json::parse(ReadWhole(Temporary("stats")));
  for (const auto& item : then.items()) {
    EXPECT_EQ(now.at(item.key()).type(), item.value().type()) << item.key();
  }
  for (const char* key : {"format_version", "digest", "committed_events", "committed_messages",
                          "stop_reason", "sync", "workers"}) {
    EXPECT_EQ(now[key], then[key]) << key;
  }
  EXPECT_EQ(OldFigures(now["results"]), then["results"]);
}

TEST(Settings, GiveTheirRun) {
  EXPECT_THAT(RunRubato({"run", "--config", kFiles + "config-1.toml"}).err,
              AllOf(HasSubstr("phold under time-warp on 3 virtual workers"),
                    HasSubstr("914e841dcbe7b73c")));
}

TEST(Key, ServesARun) {
  const std::string key = CopyOf("key-1");
  fs::permissions(key, fs::perms::owner_read);
  const Exit exit = RunRubato(
      {"run", "ping", "--key", key, "--hosts", WriteTemporary("hosts", "localhost\nlocalhost\n")});
  EXPECT_THAT(exit.err, HasSubstr("on 2 workers"));
  EXPECT_EQ(ReadWhole(key), ReadWhole(kFiles + "key-1"));
}

TEST(SweepTable, IsContinued) {
  const std::string path = CopyOf("sweep-1.csv");
  const Exit exit =
      RunRubato({"sweep", "phold", "objects=8,16", "--end=2", "--seed=1..3", "--output", path});
  ASSERT_EQ(exit.status, 0) << exit.err;
  const std::string now = ReadWhole(path);
  EXPECT_EQ(std::ranges::count(now, '\n'), 7);
  // The table may gain columns at its end.
  std::ifstream then(kFiles + "sweep-1.csv");
  for (std::string row; std::getline(then, row);) EXPECT_THAT(now, HasSubstr(row));
}

}  // namespace
}  // namespace rubato::test
