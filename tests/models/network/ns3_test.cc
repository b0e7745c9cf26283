// The model beside Debian's ns-3. tools/checks/ns3.py has the long comparisons.

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <vector>

#include "tests/models/network/flow_table.h"

namespace rubato::test {
namespace {

// Switches in a tree with some more links, hosts on them, and flows that may share a host. Each
// delay outlasts a packet, so that both order the events of one instant alike.
Arguments RandomCase(uint64_t seed) {
  Random dice(seed);
  const int64_t hosts = dice.Between(3, 16);
  const int64_t switches = dice.Between(1, 6);
  std::string links;
  const auto link = [&](int64_t a, int64_t b) {
    const int rate = std::array{10, 25, 40, 100}[dice.Below(4)];
    if (a != b)
      links += Text(a, " ", b, " ", rate, "Gbps ", dice.Between(1'300'000, 5'000'000), "ps 0\n");
  };
  std::string ids;
  for (int64_t i = 0; i < switches; ++i) {
    ids += Text(hosts + i, " ");
    if (i > 0) link(hosts + i, hosts + dice.Between(0, i - 1));
    if (i > 0 && dice.Bernoulli(0.5)) link(hosts + i, hosts + dice.Between(0, i - 1));
  }
  for (int64_t i = 0; i < hosts; ++i) link(i, hosts + dice.Between(0, switches - 1));
  std::string flows = "20\n";
  for (int i = 0; i < 20; ++i) {
    const int64_t source = dice.Between(0, hosts - 1);
    const int64_t destination = (source + dice.Between(1, hosts - 1)) % hosts;
    const int64_t bytes = dice.Between(1, i % 4 == 0 ? 2000 : 100'000);
    flows += Text(source, " ", destination, " 3 100 ", bytes, " ", dice.Between(0, 100'000'000),
                  "e-12\n");
  }
  return With(Files(Text(hosts + switches, " ", switches, " ", std::ranges::count(links, '\n'),
                         "\n", ids, "\n", links),
                    flows),
              {Text("payload=", dice.Between(300, 1500))});
}

TEST(Udp, MatchesNs3ToThePicosecondWithAndWithoutDrops) {
  int64_t drops = 0;
  for (uint64_t seed = 1; seed <= 60; ++seed) {
    const Arguments arguments =
        With(RandomCase(seed),
             {"transport=udp", Text("buffer=", seed % 3 == 0 ? 10'000'000 : 1600 + 700 * seed)});
    const Outcome ours = Simulate("network", arguments);
    const Outcome theirs = Simulate("ns3", arguments);
    EXPECT_TRUE(FlowsOf(ours) == FlowsOf(theirs)) << seed;
    EXPECT_EQ(CountOf(ours, "drops"), theirs.result.results.at("all_drops").mean) << seed;
    drops += CountOf(ours, "drops");
    if (seed % 3 == 0 || CountOf(ours, "drops") == 0) {
      EXPECT_EQ(FlowsOf(ours).size(), 20);
    } else {
      EXPECT_EQ(ours.result.results.at("unfinished_bytes"),
                theirs.result.results.at("unfinished_bytes"))
          << seed;
    }
  }
  EXPECT_GT(drops, 5000);
}

// Slow start overshoots a narrow link, and then there is a loss or a mark now and then.
TEST(Tcp, TakesAsLongAsInNs3ThroughABottleneck) {
  for (const Arguments& more :
       std::vector<Arguments>{{"transport=tcp", "senders=1", "buffer=30000"},
                              {"transport=tcp", "senders=1", "buffer=100000"},
                              {"transport=tcp", "senders=1", "buffer=5000"},
                              {"transport=dctcp", "senders=1", "buffer=100000"},
                              {"transport=dctcp", "senders=3", "buffer=100000"}}) {
    const Arguments arguments =
        With({"topology=dumbbell:1", "traffic=incast", "rate=10Gbps", "fabric_rate=3.3Gbps",
              "delay=5us", "mark=20000", "header=42", "bytes=3e6"},
             more);
    const auto last = [](const Outcome& outcome) {
      EXPECT_EQ(CountOf(outcome, "unfinished_bytes"), 0);
      int64_t time = 0;
      for (const auto& [number, flow] : FlowsOf(outcome)) time = std::max(time, flow.finish);
      return static_cast<double>(time);
    };
    EXPECT_NEAR(last(Simulate("network", arguments)) /
                    last(Simulate("ns3", With(arguments, {"mended=true"}))),
                1, 0.05)
        << more[0] << more[2];
  }
}

TEST(Tcp, GivesNs3sTimesWhileNothingIsLostOrMarked) {
  for (uint64_t seed = 1; seed <= 10; ++seed) {
    const Arguments arguments =
        With(RandomCase(seed), {"transport=tcp", "header=42", "buffer=1e7"});
    auto theirs = FlowsOf(Simulate("ns3", arguments));
    for (auto& [number, flow] : theirs) --flow.finish;  // Its sender begins a picosecond late.
    EXPECT_TRUE(FlowsOf(Simulate("network", arguments)) == theirs) << seed;
  }
}

}  // namespace
}  // namespace rubato::test
