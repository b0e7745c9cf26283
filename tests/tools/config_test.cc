// --config, and repeating a run from its statistics.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <nlohmann/json.hpp>

#include "tests/support/process.h"

namespace rubato::test {
namespace {

using testing::HasSubstr;
using testing::Not;

using nlohmann::json;

const std::string kGolden = "--config=tests/releases/1.0/files/config-1.toml";
const Arguments kTyped = {"run",
                          "phold",
                          "objects=64",
                          "remote=0.5",
                          "state_bytes=128",
                          "--end=5.5",
                          "--seed=9007199254740993"};

Exit RunWith(const std::string& toml, const Arguments& arguments = {"run", "phold"}) {
  return RunRubato(With(arguments, {"--config", WriteTemporary("run.toml", toml)}));
}

TEST(Config, TheCommandLineWinsWhereverItStands) {
  const Exit exit = RunRubato({"run", "objects=8", "--sync=barrier", kGolden, "--end=2"});
  EXPECT_THAT(exit.err, HasSubstr("under barrier on 3"));
  EXPECT_EQ(DigestOf(exit), DigestOf(RunRubato(With(kTyped, {"objects=8", "--end=2"}))));
  EXPECT_THAT(RunWith("threads = 2\nmodel = 'life'", {"run", "ping", "--virtual=5"}).err,
              HasSubstr("ping under hybrid on 5 virtual workers"));
}

TEST(Config, OneFileServesEveryCommand) {
  const std::string toml =
      "objects = 8\nend = 2\nsync = 'window'\nvirtual = 2\nquiet = true\nrepeat = 2\n";
  for (const char* command : {"run", "compare", "advise", "verify", "sweep"}) {
    const Exit exit = RunWith(toml, {command, "phold"});
    EXPECT_EQ(exit.status, 0) << exit.err;
  }
}

TEST(Config, AListIsAnAxisOfASweepAndACommaInTextIsNot) {
  const std::string netlist = WriteTemporary("n", "INPUT(a)\nOUTPUT(x)\nx = NOT(a)\n");
  const Exit exit =
      RunWith("cycles = [1, 2]\ndelays = 'NOT:2,OR:3'", {"sweep", "circuit", "netlist=" + netlist});
  EXPECT_EQ(std::ranges::count(exit.out, '\n'), 3) << exit.err;
  EXPECT_THAT(exit.out, HasSubstr("circuit,2,\"NOT:2,OR:3\""));
}

TEST(Config, AnErrorNamesTheLineAndSuggests) {
  for (const auto& [toml, cause] : std::vector<std::pair<std::string, std::string>>{
           {"\nobjetcs = 3",
            "run.toml:2: unknown parameter or flag 'objetcs'; did you mean objects?"},
           {"[flags]\npoll_trigger = 3",
            "run.toml:2: unknown flag 'poll_trigger'; did you mean poll-trigger?"},
           {"[parameters]\nend = 3", "run.toml:2: unknown parameter 'end'"},
           {"[paramters]", "run.toml:1: unknown section 'paramters'; did you mean parameters?"},
           {"threads = 0", "run.toml:1: --threads: '0' must be at least 1"},
           {"remote = 0,5", "write numbers with a decimal point"},
           {"end = 2026-01-01", "run.toml:1: end must be a number, true, false, text"},
           {"config = 'other.toml'", "one --config cannot name another"},
           {"format_version = 2\n[future]", "this release reads up to 1"},
           {"{\"model\": 3}", "is neither TOML nor Rubato's statistics"}}) {
    const Exit exit = RunWith(toml);
    EXPECT_EQ(exit.status, 2) << toml;
    EXPECT_THAT(exit.err, HasSubstr(cause));
  }
}

TEST(Statistics, RepeatARunWithoutTouchingItsFilesAndTellOfAChangedInput) {
  const std::string netlist = WriteTemporary("n", "INPUT(a)\nOUTPUT(a)\n");
  const std::string stats = Temporary("first.json");
  const Exit first = RunRubato({"run", "circuit", "netlist=" + netlist, "cycles=9", "--seed=7",
                                "--stats", stats, "--output", Temporary("out")});
  const std::string written = ReadWhole(stats);
  EXPECT_EQ(json::parse(written)["inputs"][netlist].get<std::string>() + "  " + netlist + "\n",
            Process({"sha256sum", netlist}).Wait().out);

  const Exit again = RunRubato({"run", "--config", stats, "--threads=2", "--sync=hybrid"});
  EXPECT_EQ(DigestOf(again), DigestOf(first));
  EXPECT_EQ(again.out, ReadWhole(Temporary("out")));
  EXPECT_EQ(ReadWhole(stats), written);
  EXPECT_THAT(again.err, Not(HasSubstr("has changed")));

  WriteTemporary("n", "INPUT(b)\nOUTPUT(b)\n");
  EXPECT_THAT(RunRubato({"run", "--config", stats}).err, HasSubstr(netlist + " has changed since"));
}

}  // namespace
}  // namespace rubato::test
