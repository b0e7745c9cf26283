#include "runtime/kernel/messages/pending_set.h"

#include <gtest/gtest.h>

#include <functional>
#include <map>
#include <random>
#include <set>

namespace rubato::internal {
namespace {

// Gives the tick of a new message, from that of the last one popped.
using Pattern = std::function<uint64_t(uint64_t now, std::mt19937_64&)>;

// Holds about `population` messages, and checks each bundle against a std::map.
void ExpectToMatchAMap(size_t population, const Pattern& pattern) {
  std::mt19937_64 random(population);
  PendingSet pending;
  std::map<EventKey, std::multiset<uint64_t>> expected;
  uint64_t now = 1'000'000;
  uint64_t pushed = 0;
  const auto push = [&] {
    const uint64_t tick = pattern(now, random);
    const uint32_t step = random() % 2;
    const Message message{tick, Message::Target(step, ObjectAt(random() % 500)), ++pushed, {}};
    pending.Push(message);
    expected[message.key()].insert(message.origin);
  };
  for (size_t i = 0; i < population; ++i) push();
  for (int round = 0; !expected.empty(); ++round) {
    if (round % 4001 == 4000) {
      const EventKey limit = KeyOf({Ticks{static_cast<int64_t>(pattern(now, random))}, 1});
      size_t below = 0;
      for (auto at = expected.begin(); at != expected.lower_bound(limit); ++at)
        below += at->second.size();
      pending.Scan(limit, [&](const Message& /*message*/) { return --below, true; });
      ASSERT_EQ(below, 0);
    }
    if (round == 9000) {
      for (const Message& message : pending.TakeAll()) pending.Push(message);
    }
    const auto least = expected.extract(expected.begin());
    if (round % 3 == 0) {
      ASSERT_TRUE(pending.Earliest() == least.key());
      ASSERT_TRUE(pending.PopBundle(least.key()).empty());
    }
    std::multiset<uint64_t> popped;
    for (const Message& message : pending.PopBundle(kNeverKey)) popped.insert(message.origin);
    ASSERT_EQ(popped, least.mapped());
    now = InstantOf(least.key()).tick.count;
    for (size_t i = 0; i < popped.size() && round < 20'000; ++i) push();
  }
  EXPECT_EQ(pending.size(), 0);
  EXPECT_LT(pending.moves(), 40 * pushed);
  EXPECT_TRUE(pending.Earliest() == PendingSet::kEmpty);
}

class PendingSetOf : public testing::TestWithParam<size_t> {};
INSTANTIATE_TEST_SUITE_P(Populations, PendingSetOf, testing::Values(1, 3, 24, 40, 700, 20'000));

TEST_P(PendingSetOf, OrdersSpreadOutMessages) {
  ExpectToMatchAMap(GetParam(),
                    [](uint64_t now, auto& random) { return now + random() % 100'000; });
}

TEST_P(PendingSetOf, OrdersTies) {
  ExpectToMatchAMap(GetParam(), [](uint64_t now, auto& random) {
    return now + random() % 3 + random() % 2 * 20;
  });
}

TEST_P(PendingSetOf, OrdersDelaysOfEveryMagnitude) {
  ExpectToMatchAMap(GetParam(), [](uint64_t now, auto& random) {
    const uint64_t shift = 17 + random() % 47;
    return now + (random() >> shift);
  });
}

TEST_P(PendingSetOf, OrdersOutliersAtTheEndOfTime) {
  ExpectToMatchAMap(GetParam(), [](uint64_t now, auto& random) {
    const uint64_t last = Ticks::Never().count - 1;
    return random() % 1000 == 0 ? last : std::min(last, now + random() % 5000);
  });
}

TEST_P(PendingSetOf, OrdersStragglers) {
  ExpectToMatchAMap(GetParam(), [](uint64_t now, auto& random) {
    return random() % 3 == 0 ? now - std::min(now, random() % 300) : now + random() % 1000;
  });
}

// Each of the far timers takes a rung, and the timeouts would be gathered again and again.
TEST(PendingSet, MovesEachMessageAFewTimesHoweverManyScalesTheirDelaysHave) {
  for (const uint64_t ratio : {2, 10}) {
    std::mt19937_64 random(ratio);
    PendingSet pending;
    for (uint64_t at = uint64_t{1} << 31; at < uint64_t{1} << 59; at *= ratio)
      pending.Push({at, 0, 0, {}});
    for (int i = 0; i < 50; ++i) pending.Push({random() % 10'000, 0, 0, {}});
    constexpr int kEvents = 50'000;
    for (int i = 0; i < kEvents; ++i) {
      const uint64_t now = pending.PopBundle(kNeverKey).front().tick;
      pending.Push({now + 1 + random() % 20'000, random() % 1000, 0, {}});
      if (i > 1000) pending.Push({now + 1'000'000'000, 0, 0, {}});
    }
    EXPECT_LT(pending.moves(), 10 * kEvents) << ratio;
  }
}

}  // namespace
}  // namespace rubato::internal
