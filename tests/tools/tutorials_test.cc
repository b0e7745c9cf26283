// The tutorials show the code of docs/example, and that code does what they say.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>

#include "tests/support/process.h"

namespace rubato::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

Exit RunMine(const Arguments& arguments) {
  return Process(With({"docs/example/mine"}, arguments)).Wait();
}

TEST(Tutorials, ShowTheWholeOfTheirShortCode) {
  for (const auto& [page, file, lines] :
       {std::tuple("first-model", "rumour", 39), std::tuple("first-model", "main", 3),
        std::tuple("first-protocol", "convoy", 79), std::tuple("your-program", "seeds", 20)}) {
    const std::string code = ReadWhole(Text("docs/example/", file, ".cc"));
    EXPECT_THAT(ReadWhole(Text("docs/", page, ".md")), HasSubstr(Text("```cpp\n", code, "```")));
    EXPECT_LE(std::ranges::count(code, '\n'), lines);
  }
}

// With three calls each, the share s that hears it solves s = 1 - exp(-3 s).
TEST(FirstModel, ReachesTheShareThatTheoryGives) {
  const Exit exit = RunMine({"run", "rumour"});
  EXPECT_THAT(exit.err, testing::ContainsRegex("hops +(93,[7-9]|94,[0-3])"));
  EXPECT_THAT(ReadWhole("docs/first-model.md"),
              AllOf(HasSubstr(exit.out), HasSubstr(DigestOf(exit))));
}

TEST(FirstModel, GetsTheWholeCommandLineFromALine) {
  EXPECT_THAT(
      RunMine({"compare", "rumour", "people=2000", "--threads=2"}).out,
      AllOf(HasSubstr("\nconvoy "), HasSubstr("All give the same"), Not(HasSubstr("cannot run"))));
  EXPECT_THAT(RunMine({"help", "run"}).out, HasSubstr("Usage: mine run"));
}

TEST(FirstProtocol, Conforms) {
  const Exit exit = RunMine({"conform", "convoy", "--seeds=200"});
  EXPECT_THAT(exit.out, AllOf(HasSubstr("200 seeds conform"),
                              testing::ContainsRegex("convoy_signals +[1-9]")))
      << exit.err;
}

TEST(LibraryCall, PrintsALineForEachSeed) {
  const Exit exit = Process({"docs/example/seeds"}).Wait();
  EXPECT_THAT(exit.out, testing::MatchesRegex("(seed [1-3]: 9[0-9]{2} heard it\n){3}"));
}

}  // namespace
}  // namespace rubato::test
