// Input past a limit is refused in little memory, and large input within it is taken.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <filesystem>

#include "tests/support/process.h"

namespace rubato::test {
namespace {

using testing::HasSubstr;

// With less address space than any of the inputs would take.
Exit RunConfined(const Arguments& arguments) {
  return Process(With({"prlimit", "--as=400000000"}, Rubato(arguments))).Wait();
}

std::string Sparse(const char* name, uintmax_t bytes) {
  std::string path = WriteTemporary(name, "# a comment\n");
  std::filesystem::resize_file(path, bytes);
  return path;
}

TEST(Limits, InputPastOneIsRefusedInLittleMemory) {
  const std::string huge_run = WriteTemporary("rle", "x = 1, y = 1\n1000000000000000000o!");
  const std::string long_line = WriteTemporary("line", "\n" + std::string((16 << 20) + 1, 'a'));
  for (const auto& [arguments, cause] : std::vector<std::pair<Arguments, std::string>>{
           {{"phold", "objects=1e15"}, "must be at most 1000000000"},
           {{"phold", "--virtual=1e9"}, "must be at most 4096"},
           {{"phold", "--threads=256", "--processes=256"}, "may be at most 1024"},
           {{"life", "pattern=" + huge_run}, "rle:2: the pattern is larger than any board"},
           {{"life", "pattern=" + long_line}, "line:2: a line may have at most 16 MiB"},
           {{"life", "pattern=" + Sparse("large", (1 << 30) + 1)}, "may have at most 1024 MiB"},
           {{"life", "pattern=" + Sparse("binary", 1 << 30)}, "binary:2: this is binary data"},
           {{"life", "pattern=/dev/zero"}, "this is binary data"},
           {{"queues", "network=" + Sparse("toml", 1 << 29)}, "may have at most 2 MiB"},
           {{"ping", "--config", WriteTemporary("deep", "a = " + std::string(1 << 20, '['))},
            "at most 8 deep"},
           {{"ping", "--config", WriteTemporary("json", "{\"a\":" + std::string(1 << 20, '['))},
            "at most 8 deep"}}) {
    const Exit exit = RunConfined(With({"run"}, arguments));
    EXPECT_EQ(exit.status, 2) << cause;
    EXPECT_THAT(exit.err, HasSubstr(cause));
  }
}

TEST(Limits, AnEndlessLineFromAPipeIsRefused) {
  const Exit exit =
      Process({"sh", "-c", "tr '\\0' a </dev/zero | ./rubato run life pattern=/dev/stdin"}).Wait();
  EXPECT_THAT(exit.err, HasSubstr("/dev/stdin:1: a line may have at most 16 MiB"));
}

TEST(Limits, AModelThatOutgrowsTheMachineSaysSo) {
  EXPECT_THAT(RunConfined({"run", "phold", "objects=1e9"}).err, HasSubstr("out of memory"));
}

// Each gate comes before the one that drives it. Recursion, or a pass for each level, would not
// end.
TEST(Limits, ANetlistAMillionGatesDeepRuns) {
  constexpr int kGates = 1'000'001;
  std::string netlist = Text("INPUT(n0)\nOUTPUT(n", kGates, ")\n");
  for (int i = kGates; i > 0; --i) netlist += Text("n", i, "=NOT(n", i - 1, ")\n");
  EXPECT_EQ(RunRubato({"run", "circuit", "netlist=" + WriteTemporary("deep", netlist),
                       "vectors=" + WriteTemporary("vectors", "0\n1\n")})
                .out,
            "1\n0\n");
}

}  // namespace
}  // namespace rubato::test
