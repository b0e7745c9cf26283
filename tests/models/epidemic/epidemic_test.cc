#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <array>
#include <map>
#include <sstream>
#include <vector>

#include "tests/support/run.h"

namespace rubato::test {
namespace {

using testing::HasSubstr;

std::map<int64_t, double> TimesOf(const Outcome& outcome) {
  EXPECT_EQ(outcome.error(), "");
  std::istringstream in(outcome.output.substr(outcome.output.find('\n')));
  std::map<int64_t, double> times;
  char comma = 0;
  for (int64_t node = 0, source = 0; in >> node;) in >> comma >> times[node] >> comma >> source;
  return times;
}

Outcome On(const std::string& edges, const Arguments& more) {
  return Simulate("epidemic", With({"graph=" + WriteTemporary("edges", edges)}, more));
}

TEST(Epidemic, WithFixedDelaysFindsTheShortestPathsOfBellmanAndFord) {
  Random dice(1);
  for (int round = 0; round < 30; ++round) {
    std::vector<std::array<int64_t, 3>> edges = {{0, 7, 1}};
    while (edges.size() < 150)
      edges.push_back({7 * dice.Between(0, 99), 7 * dice.Between(0, 99), dice.Between(1, 9)});
    std::string text;
    for (const auto& [a, b, length] : edges) text += Text(a, " ", b, " ", length, "\n");
    std::map<int64_t, double> expected = {{0, 0}};
    for (size_t i = 0; i < 100 * edges.size(); ++i) {
      const auto [a, b, length] = edges[i % edges.size()];
      for (const auto& [from, to] : {std::pair(a, b), std::pair(b, a)}) {
        if (expected.contains(from) &&
            (!expected.contains(to) || expected[from] + length < expected[to]))
          expected[to] = expected[from] + length;
      }
    }
    EXPECT_EQ(TimesOf(On(text, {"fixed=true", "lengths=true", "latency=1", "first=0"})), expected);
  }
}

// A chain passes it on with the probability rate / (rate + 1 / recovery) at each step.
TEST(Epidemic, PassesAlongAChainAsItsRatesSay) {
  std::string text;
  for (int i = 0; i < 60; ++i) text += Text(i, " ", i + 1, "\n");
  double cases = 0;
  for (int seed = 0; seed < 1000; ++seed)
    cases += TimesOf(On(text, {"first=0", "rate=0.6", "recovery=5", Text("--seed=", seed)})).size();
  EXPECT_NEAR(cases / 1000, 1 / (1 - 0.75), 0.35);
}

TEST(Epidemic, ReadsListsAsTheyArePublishedOrSaysWhyNot) {
  const std::string clean = On("1 2\n2 30\n", {"fixed=true"}).output;
  EXPECT_EQ(clean, "node,time,infected_by\n2,0,2\n1,0.5,2\n30,0.5,2\n");
  for (const char* text :
       {"id_1,id_2\r\n1,2\r\n2,30\r\n2,2\r\n", "# From\tTo\n1\t2\n2\t1\n2\t30",
        "% sym\n1 2 1 99\n% more\n30 2 1 7\n", "\"a\";\"b\"\n\"1\";\"2\"\n;\n\"2\";\"30\"\n",
        "1.0,2.0\n2.0,3e+01\n", ",a,b\n0,1,2\n1,2,30\n", "1,2,New York\n2,30,\"a;b\"\n",
        "1 2 {}\n2 30 {'a': 3, 'b': 4}\n", "%%MatrixMarket\n30 30 2\n1 2\n2 30\n"}) {
    EXPECT_EQ(On(text, {"fixed=true"}).output, clean) << text;
  }
  EXPECT_THAT(On("1 2\n3\n", {}).error(), HasSubstr("edges:2: an edge is two ids"));
  EXPECT_THAT(On("1 2\n3 -4\n", {}).error(), HasSubstr("edges:2: '-4' is no id"));
  EXPECT_THAT(On("1,\"2,812\"\n", {}).error(), HasSubstr("edges:1: '2,812' is no id"));
  EXPECT_THAT(On("1;2 812\n", {}).error(), HasSubstr("edges:1: '2 812' is no id"));
  EXPECT_THAT(On("1,2\n0,,5\n", {}).error(), HasSubstr("edges:2: '' is no id"));
  EXPECT_THAT(On("ann,2\n1,2\n", {}).error(), HasSubstr("edges:1: 'ann' is no id"));
  EXPECT_THAT(On("a,b\n", {}).error(), HasSubstr("it has no edge"));
  EXPECT_THAT(On("1 2\n", {"first=3"}).error(), HasSubstr("no such id"));
}

TEST(Epidemic, IsTheSameEverywhere) { ExpectSameEverywhere("epidemic", {"people=1500"}); }

}  // namespace
}  // namespace rubato::test
