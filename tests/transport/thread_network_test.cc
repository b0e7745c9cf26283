#include "transport/thread_network.h"

#include <gtest/gtest.h>

#include <chrono>
#include <thread>
#include <vector>

namespace rubato::internal {
namespace {

Batch Numbered(size_t from, uint64_t number) {
  Batch batch;
  batch.from = WorkerAt(from);
  batch.messages.push_back({number, 0, 0, {}});
  return batch;
}

TEST(BatchRing, GrowsInsteadOfFillingAndKeepsOrder) {
  BatchRing ring;
  uint64_t pushed = 0;
  uint64_t popped = 0;
  Batch batch;
  for (int burst = 1; burst < 40; ++burst) {
    for (int i = 0; i < burst; ++i) {
      batch = Numbered(0, pushed++);
      ring.Push(batch);
      EXPECT_TRUE(batch.empty());
    }
    for (int i = 0; i < burst / 2 && ring.Pop(batch); ++i)
      EXPECT_EQ(batch.messages[0].tick, popped++);
  }
  while (ring.Pop(batch)) EXPECT_EQ(batch.messages[0].tick, popped++);
  EXPECT_EQ(popped, pushed);
}

TEST(BatchRing, ShrinksAfterABurstAndDropsOutsizedBuffers) {
  BatchRing ring;
  Batch batch;
  for (int i = 0; i < 1000; ++i) ring.Push(batch = Numbered(0, i));
  while (ring.Pop(batch)) {
  }
  const auto circulate = [&](size_t payload_bytes) {
    for (int i = 0; i < 20; ++i) {
      batch.payloads.assign(payload_bytes, 'x');
      ring.Push(batch);
      ASSERT_TRUE(ring.Pop(batch));
      batch.Clear();
    }
  };
  circulate(1 << 20);
  EXPECT_LE(ring.slots(), 4);
  circulate(10);
  EXPECT_LT(batch.payloads.capacity(), 1 << 16);
}

// A lost wake-up would leave a thread asleep for the hour, and the test would time out.
TEST(ThreadNetwork, DeliversEachSendersBatchesInOrderToSleepingReceivers) {
  constexpr size_t kWorkers = 4;
  constexpr uint64_t kRounds = 3000;
  ThreadNetwork network(WorkerAt(0), kWorkers);
  std::vector<std::jthread> threads;
  for (size_t self = 0; self < kWorkers; ++self) {
    threads.emplace_back([&network, self] {
      ThreadEndpoint& port = network.port(WorkerAt(self));
      std::vector<uint64_t> expected(kWorkers);
      for (uint64_t round = 0; round < kRounds; ++round) {
        for (size_t to = 0; to < kWorkers; ++to) {
          Batch batch = Numbered(self, round);
          port.Send(WorkerAt(to), batch);
        }
        while (std::ranges::min(expected) <= round) {
          Batch batch;
          while (!port.Receive(batch)) port.Wait(std::chrono::hours(1));
          EXPECT_EQ(batch.messages[0].tick, expected[Index(batch.from)]++);
        }
      }
    });
  }
}

}  // namespace
}  // namespace rubato::internal
