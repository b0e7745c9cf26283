#include <gtest/gtest.h>

#include "tests/support/run.h"

namespace rubato::test {
namespace {

int64_t Count(const char* counter, const char* pattern, const char* end = "--end=1e9") {
  return Simulate("stress", {pattern, "objects=500", "length=200", end}).result.Count(counter);
}

TEST(Stress, EachPatternHasItsShape) {
  constexpr double kPopulation = 500 * 16;
  const char* messages = "committed_messages";
  EXPECT_LE(Count("committed_events", "pattern=ties"), 500 * 200);
  EXPECT_NEAR(Count(messages, "pattern=ties") / kPopulation, 200, 2);
  EXPECT_NEAR(Count("messages_past_end", "pattern=outliers", "--end=1000"), kPopulation / 5, 160);
  const auto between = [&](const char* pattern, const char* from, const char* to) {
    return static_cast<double>(Count(messages, pattern, to) - Count(messages, pattern, from));
  };
  EXPECT_NEAR(between("pattern=density", "--end=110", "--end=140") / 30 / kPopulation, 1, 0.02);
  EXPECT_LT(between("pattern=density", "--end=60", "--end=90") / 30 / kPopulation, 0.0025);
  EXPECT_NEAR(between("pattern=stretch", "--end=10000", "--end=40000") / 30 / kPopulation, 1, 0.02);
}

TEST(Stress, IsTheSameEverywhere) {
  for (const char* pattern : {"pattern=ties", "pattern=outliers"}) {
    ExpectSameEverywhere("stress", {pattern, "objects=32", "length=10"});
  }
  ExpectSameEverywhere("stress", {"pattern=density", "objects=16", "length=120"});
  ExpectSameEverywhere("stress", {"pattern=stretch", "objects=4", "population=1", "length=60"});
  ExpectSameEverywhere("stress", {"pattern=hot-spot", "objects=16", "population=1", "length=10"});
}

}  // namespace
}  // namespace rubato::test
