#include "transport/virtual_network.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <vector>

namespace rubato::internal {
namespace {

using std::chrono::nanoseconds;

// Sends 200 numbered batches, each tenth with a control, and returns the order of their arrival.
std::vector<uint32_t> Arrivals(std::optional<uint64_t> chaos) {
  VirtualNetwork network(2, {}, chaos);
  std::vector<uint32_t> arrivals;
  uint32_t sent = 0;
  while (const std::optional<WorkerId> worker = network.BeginTurn()) {
    Batch batch;
    const bool sends = Index(*worker) == 0 && sent < 200;
    if (sends) {
      batch.epoch = sent++;
      if (batch.epoch % 10 == 0) batch.controls.emplace_back();
      network.endpoint(*worker).Send(WorkerAt(1), batch);
    }
    while (network.endpoint(*worker).Receive(batch)) arrivals.push_back(batch.epoch);
    network.EndTurn(*worker, nanoseconds(10), !sends);
  }
  return arrivals;
}

TEST(VirtualNetwork, KeepsOrderWithoutChaos) {
  const std::vector<uint32_t> arrivals = Arrivals(std::nullopt);
  EXPECT_EQ(arrivals.size(), 200);
  EXPECT_TRUE(std::ranges::is_sorted(arrivals));
}

TEST(VirtualNetwork, ChaosLetsMessagesOvertakeButNeverAControl) {
  const std::vector<uint32_t> arrivals = Arrivals(7);
  ASSERT_EQ(arrivals.size(), 200);
  EXPECT_FALSE(std::ranges::is_sorted(arrivals));
  for (auto at = arrivals.begin(); at != arrivals.end(); ++at) {
    if (*at % 10 != 0) continue;
    EXPECT_EQ(*std::min_element(at, arrivals.end()), *at);
  }
}

TEST(VirtualNetwork, TheSeedDecidesTheInterleaving) {
  EXPECT_EQ(Arrivals(7), Arrivals(7));
  EXPECT_NE(Arrivals(7), Arrivals(8));
}

TEST(VirtualNetwork, ChargesNearAndFarApartAndAFrameOnce) {
  VirtualNetwork network(HostMap(std::vector<size_t>{2, 2}),
                         {nanoseconds(50'000), nanoseconds(5000), 0},
                         {nanoseconds(1000), nanoseconds(100), 0}, std::nullopt);
  Batch batch;
  for (const size_t to : {1, 2, 3}) network.endpoint(WorkerAt(0)).Send(WorkerAt(to), batch);
  while (const std::optional<WorkerId> worker = network.BeginTurn()) {
    network.endpoint(*worker).Receive(batch);
    network.EndTurn(*worker, nanoseconds(0), true);
  }
  EXPECT_EQ(network.endpoint(WorkerAt(1)).Now(), nanoseconds(100 + 1000 + 100));
  const nanoseconds far = network.endpoint(WorkerAt(3)).Now();
  EXPECT_NEAR(far.count(), 5000 + 50'000 + 100, 300);
  EXPECT_EQ(network.endpoint(WorkerAt(2)).Now() - far, nanoseconds(5000 - 100));
}

TEST(VirtualNetwork, ChargesLatencyBytesAndBothEnds) {
  VirtualNetwork network(2, {nanoseconds(1000), nanoseconds(100), 2.0}, std::nullopt);
  Batch batch;
  batch.payloads.resize(50);
  network.endpoint(WorkerAt(0)).Send(WorkerAt(1), batch);
  while (const std::optional<WorkerId> worker = network.BeginTurn()) {
    network.endpoint(*worker).Receive(batch);
    network.EndTurn(*worker, nanoseconds(0), true);
  }
  EXPECT_EQ(network.endpoint(WorkerAt(1)).Now(), nanoseconds(100 + 1000 + 2 * 50 + 100));
}

}  // namespace
}  // namespace rubato::internal
