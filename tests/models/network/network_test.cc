#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>
#include <vector>

#include "models/network/tcp.h"
#include "rubato/congestion.h"
#include "tests/models/network/flow_table.h"

namespace rubato::test {
namespace {

using testing::HasSubstr;

// As a user would write it. It keeps a fixed window, and a field.
struct Fixed4 {
  double acknowledgements = 100;

  void OnAck(network::Window& window, const network::Ack& ack) {
    acknowledgements += ack.packets;
    window.size = acknowledgements > 100 ? 4 : 1000;
  }
  static void OnLoss(network::Window& window) { window.threshold = 4; }
};
RUBATO_CONGESTION_CONTROL(Fixed4, "fixed");

const std::string kPair = "3 1 2\n2\n0 2 8Gbps 1us 0\n1 2 8Gbps 1us 0\n";

TEST(Links, StoreAndForwardToThePicosecond) {
  // A byte takes 1 ns. The second link is a packet behind the first.
  EXPECT_EQ(Simulate("network", With(Files(kPair, "1\n0 1 3 100 2500 86400.000000000001\n"),
                                     {"transport=udp"}))
                .output,
            "flow,source,destination,bytes,start_ns,finish_ns\n0,0,1,2500,86400000000000.001,"
            "86400000005620.001\n");
}

TEST(Links, LoseTheirShareOfPackets) {
  const Outcome outcome = Simulate(
      "network", {"topology=star:2", "traffic=incast", "bytes=1e8", "loss=0.1", "transport=udp"});
  EXPECT_NEAR(CountOf(outcome, "losses"), 1e5 * (1 - 0.9 * 0.9), 500);
  EXPECT_EQ(outcome.result.results.at("unfinished_bytes").mean, 1000 * CountOf(outcome, "losses"));
}

TEST(Slowdown, IsOneForAFlowThatIsAlone) {
  Random dice(1);
  for (int i = 0; i < 100; ++i) {
    std::string links = "5 3 4\n2 3 4\n";
    for (const char* ends : {"0 2 ", "2 3 ", "3 4 ", "4 1 "})
      links += Text(ends, dice.Between(1, 99), "Gbps 700ns 0\n");
    const Outcome outcome =
        Simulate("network", With(Files(links, Text("1\n0 1 3 100 ", dice.Between(1, 5000), " 0\n")),
                                 {"transport=udp"}));
    EXPECT_EQ(outcome.result.results.at("slowdown").mean, 1) << links;
  }
}

// Single packets that come at random to one link make an M/D/1 queue, with load^2 / 2(1 - load)
// waiting.
TEST(Queues, HoldWhatTheFormulaOfMD1Says) {
  const Outcome outcome = Simulate(
      "network", {"topology=dumbbell:1", "rate=1000Tbps", "fabric_rate=8Gbps", "header=0",
                  "bytes=1000", "load=5.6e-6", "duration=0.2", "transport=udp", "watch=2"});
  for (const char* name : {"queue_bytes.2-to-3", "queue_bytes.3-to-2"})
    EXPECT_NEAR(outcome.result.results.at(name).mean, 1000 * 0.7 * 0.7 / (2 * 0.3), 35);
}

TEST(Queues, AreMeasuredOnlyWhileFlowsUseThemAndChangeNothingByIt) {
  const Arguments incast = With(Files(kPair, "2\n0 1 3 100 99000 2\n0 1 3 100 5000 2.00000103\n"),
                                {"transport=tcp", "buffer=9270"});
  const Outcome watched = Simulate("network", incast);
  EXPECT_EQ(watched.output, Simulate("network", With(incast, {"watch=0"})).output);
  const Arguments brief = {"topology=star:4", "traffic=incast", "bytes=200000", "watch=1"};
  EXPECT_EQ(
      Simulate("network", brief).result.results.at("queue_bytes.4-to-0"),
      Simulate("network", With(brief, {"min_rto=1"})).result.results.at("queue_bytes.4-to-0"));
  EXPECT_GE(watched.result.details.at("queue_bytes.0-to-2").series.front().time, 1.9);
}

TEST(Routes, HaveTheFewestHopsThroughSwitchesAlone) {
  Random dice(2);
  for (int round = 0; round < 200; ++round) {
    constexpr uint32_t kNodes = 12;
    constexpr uint32_t kHosts = 5;
    constexpr uint32_t kFar = 99;
    network::Topology topology{std::vector<bool>(kHosts, false), {}};
    topology.is_switch.resize(kNodes, true);
    std::vector hops(kNodes, std::vector(kNodes, kFar));
    for (int i = 0; i < 16; ++i) {
      const auto a = static_cast<uint32_t>(dice.Below(kNodes));
      const auto b = static_cast<uint32_t>((a + 1 + dice.Below(kNodes - 1)) % kNodes);
      topology.links.push_back({a, b, 1e9, {}, 0});
      hops[a][b] = hops[b][a] = 1;
    }
    for (uint32_t via = kHosts; via < kNodes; ++via) {
      for (uint32_t i = 0; i < kNodes * kNodes; ++i)
        hops[i / kNodes][i % kNodes] =
            std::min(hops[i / kNodes][i % kNodes], hops[i / kNodes][via] + hops[via][i % kNodes]);
    }
    const network::Fabric fabric(topology);
    for (uint32_t i = 0; i < kHosts * kHosts; ++i) {
      std::vector<network::Flow> flows = {{i / kHosts, i % kHosts, 1, {}}};
      const network::Flow& flow = flows[0];
      if (flow.source == flow.destination) continue;
      bool has_path = true;
      const network::Routes routes(fabric, flows, round,
                                   [&](const network::Flow& /*flow*/) { has_path = false; });
      ASSERT_EQ(has_path ? flow.hops : kFar, hops[flow.source][flow.destination]);
      uint32_t at = flow.source;
      for (const uint32_t port : routes.PathOf(flow).first(has_path ? flow.hops : 0)) {
        ASSERT_EQ(fabric.ports()[port].node, at);
        at = fabric.ports()[port].peer;
      }
      EXPECT_EQ(at, has_path ? flow.destination : flow.source);
    }
  }
}

TEST(Routes, SpreadEvenlyOverTheCoreOfAFatTree) {
  const network::Link link{0, 0, 1e9, {}, 0};
  const network::Fabric fabric(network::MakeShape("fat-tree:8", {link, link}));
  ASSERT_EQ(fabric.size(), 128 + 80);
  std::vector<network::Flow> flows(16'000, {0, 127, 1, {}});
  const network::Routes routes(fabric, flows, 1, {});
  std::map<uint32_t, int> by_core;
  for (const network::Flow& flow : flows) ++by_core[fabric.ports()[routes.PathOf(flow)[3]].node];
  EXPECT_EQ(by_core.size(), 16);
  for (const auto& [core, count] : by_core) EXPECT_NEAR(count, 1000, 130);
}

TEST(Traffic, PoissonOffersItsLoadInSizesFromItsTable) {
  const auto flows = FlowsOf(
      Simulate("network", {"topology=leaf-spine:2x2x4", "rate=1Gbps", "load=0.2", "duration=0.1",
                           "sizes=" + WriteTemporary("sizes", "0 0\n1000 80\n9000 100\n")}));
  double bytes = 0;
  double small = 0;
  for (const auto& [number, flow] : flows) {
    bytes += flow.bytes;
    small += flow.bytes <= 1000 ? 1 : 0;
  }
  EXPECT_NEAR(bytes * 8 / (8 * 1e9 * 0.1), 0.2, 0.01);
  EXPECT_NEAR(small / flows.size(), 0.8, 0.015);
}

TEST(Traffic, APermutationHasOneFlowFromAndToEachOf8192Hosts) {
  std::set<int64_t> sources;
  std::set<int64_t> destinations;
  for (const auto& [number, flow] :
       FlowsOf(Simulate("network", {"topology=fat-tree:32", "traffic=permutation", "bytes=100"}))) {
    sources.insert(flow.source);
    destinations.insert(flow.destination);
  }
  EXPECT_EQ(sources.size(), 8192);
  EXPECT_EQ(destinations, sources);
}

TEST(Receiver, KnowsWhatASetOfItsPacketsWould) {
  Random dice(3);
  for (int round = 0; round < 200; ++round) {
    network::Receiver receiver;
    std::set<uint32_t> all;
    uint32_t missing = 0;
    for (int i = 0; i < 100; ++i) {
      const auto number = static_cast<uint32_t>(dice.Below(30));
      ASSERT_EQ(receiver.Add(number), all.insert(number).second);
      while (all.contains(missing)) ++missing;
      ASSERT_EQ(receiver.missing, missing);
    }
  }
}

TEST(Tcp, DeliversEveryFlowThroughLossesAndTinyBuffers) {
  for (const char* transport : {"transport=tcp", "transport=dctcp"}) {
    for (const char* trouble : {"loss=0.03", "buffer=0", "buffer=3000"}) {
      const Outcome outcome =
          Simulate("network", {"traffic=incast", "senders=40", "bytes=50001", transport, trouble});
      EXPECT_EQ(FlowsOf(outcome).size(), 40) << transport << trouble;
      EXPECT_GT(CountOf(outcome, "timeouts"), 0);
      EXPECT_GE(outcome.result.results.at("slowdown").min, 1);
    }
  }
}

// Mathis and others: with a loss of p, a flow sends about sqrt(1.5 / p) packets a round trip.
TEST(Tcp, KeepsToTheSquareRootLaw) {
  const auto flows = FlowsOf(
      Simulate("network", With(Files("2 0 1\n0 1 100Gbps 5ms 0.001\n", "1\n0 1 3 100 5e8 0\n"),
                               {"transport=tcp", "min_rto=0.2"})));
  EXPECT_NEAR(5e5 / (flows.at(0).finish / 1e12) * 0.01, std::sqrt(1.5 / 0.001), 5);
}

TEST(Tcp, GivesUpOnALinkThatLosesAll) {
  const Outcome outcome = Simulate("network", {"topology=star:2", "traffic=incast", "loss=1"});
  EXPECT_EQ(CountOf(outcome, "timeouts"), 16);
  EXPECT_EQ(CountOf(outcome, "unfinished_bytes"), 1);
}

TEST(Dctcp, FillsALinkWithAQueueNearItsMarkWhereTcpFillsTheBuffer) {
  const Arguments two = {"topology=star:3", "traffic=incast", "rate=10Gbps", "bytes=5e7",
                         "buffer=400000",   "mark=30000",     "watch=1"};
  const Outcome dctcp = Simulate("network", two);
  EXPECT_EQ(CountOf(dctcp, "drops"), 0);
  EXPECT_NEAR(dctcp.result.results.at("completion_us").max, 2 * 5e4 * 1030 * 8 / 1e4, 100);
  EXPECT_NEAR(dctcp.result.results.at("queue_bytes.3-to-0").mean, 30000, 4000);
  const Outcome tcp = Simulate("network", With(two, {"transport=tcp"}));
  EXPECT_EQ(CountOf(tcp, "marks"), 0);
  EXPECT_GT(tcp.result.results.at("queue_bytes.3-to-0").max, 399000);
}

TEST(CongestionControl, AUsersOwnIsPickedByItsName) {
  const auto flows = FlowsOf(Simulate("network", With(Files(kPair, "1\n0 1 3 100 4000000 0\n"),
                                                      {"transport=fixed", "initial_window=4"})));
  constexpr double kRoundTrip = 2 * (1030 + 30 + 2000);
  EXPECT_NEAR(flows.at(0).finish / 1e3, 1000 * kRoundTrip, kRoundTrip);
  EXPECT_THAT(Simulate("network", {"transport=cubic"}).error(), HasSubstr("fixed"));
}

TEST(Network, IsTheSameEverywhere) {
  for (const char* transport : {"transport=udp", "transport=tcp", "transport=dctcp"}) {
    const Outcome outcome =
        ExpectSameEverywhere("network", {"bytes=40000", "duration=60us", "load=0.7", "loss=0.002",
                                         "buffer=30000", "min_rto=50us", transport});
    EXPECT_GT(CountOf(outcome, "drops"), 0);
  }
}

}  // namespace
}  // namespace rubato::test
