// Each example of docs/classics has a twin here, which SimPy runs on the same variates.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <sstream>

#include "tests/support/process.h"

namespace rubato::test {
namespace {

using testing::HasSubstr;

Exit RunClassic(std::string file, const Arguments& arguments) {
  std::ranges::replace(file, '_', '-');
  return Process(With({"docs/classics/classics", "run", file}, arguments)).Wait();
}

// Those that are neither blank nor a comment.
int LinesOfCode(const std::string& path) {
  std::istringstream text(ReadWhole(path));
  int count = 0;
  for (std::string line; std::getline(text, line);) {
    const std::string_view code = Trim(line);
    count += code.empty() || code.starts_with("//") || code.starts_with(R"(""")") ? 0 : 1;
  }
  return count;
}

class Classic : public testing::TestWithParam<std::string> {
 protected:
  static std::string Twin() { return Text("tests/classics/", GetParam(), ".py"); }
};

TEST_P(Classic, GivesTheTraceOfItsTwin) {
  for (const char* seed : {"1", "2", "3"}) {
    const Exit twin = Process({"/usr/bin/python3", "tests/classics/twin.py", Twin(), seed}).Wait();
    ASSERT_GT(std::ranges::count(twin.out, '\n'), 1000) << twin.err;
    const Exit ours = RunClassic(GetParam(), {"--seed", seed});
    const auto [a, b] = std::ranges::mismatch(ours.out, twin.out);
    const size_t line = ours.out.rfind('\n', a - ours.out.begin() - 1) + 1;
    EXPECT_EQ(ours.out.substr(line, 200), twin.out.substr(line, 200))
        << "seed " << seed << ours.err;
  }
}

TEST_P(Classic, IsTheSameUnderSpeculationAndReplanning) {
  const Exit sequential = RunClassic(GetParam(), {});
  for (const Arguments& flags : {Arguments{"--sync=time-warp", "--threads=2"},
                                 {"--processes=2"},
                                 {"--virtual=3", "--chaos=1", "--replan"}}) {
    const Exit exit = RunClassic(GetParam(), flags);
    EXPECT_EQ(DigestOf(exit), DigestOf(sequential));
    EXPECT_TRUE(exit.out == sequential.out);
  }
}

TEST_P(Classic, TakesAtMostHalfAsManyLinesAgain) {
  EXPECT_LE(LinesOfCode(Text("docs/classics/", GetParam(), ".cc")), 1.5 * LinesOfCode(Twin()));
}

INSTANTIATE_TEST_SUITE_P(All, Classic,
                         testing::Values("bank", "machine_shop", "car_wash", "fuel_station",
                                         "producer_consumer"));

TEST(Tutorial, ShowsTheBankAndWhatItGives) {
  const std::string page = ReadWhole("docs/from-simpy.md");
  EXPECT_THAT(page, HasSubstr(Text("```cpp\n", ReadWhole("docs/classics/bank.cc"), "```")));
  EXPECT_THAT(page, HasSubstr(Text("```python\n", ReadWhole("tests/classics/bank.py"), "```")));
  for (const Arguments& flags : {Arguments{}, {"--warm-up=5000"}}) {
    const std::string summary = RunClassic("bank", flags).err;
    EXPECT_THAT(page, HasSubstr(summary.substr(summary.find("  result "))));
  }
}

}  // namespace
}  // namespace rubato::test
