// Two workers do what those of a run do: each works for a quantum, sends a batch, and takes in the
// other's. What that adds to a round of work alone includes the time that ZeroMQ's own threads take
// from a worker's core, and the time that they wait for one. No timer around a call would see
// those.

#include "tools/analysis/calibration.h"

#include <algorithm>
#include <array>
#include <thread>
#include <utility>

#include "runtime/system/machine.h"
#include "transport/mesh.h"

namespace rubato::internal {
namespace {

using std::chrono::nanoseconds;

constexpr size_t kManyMessages = 1024;
constexpr size_t kRepeats = 7;
constexpr std::chrono::milliseconds kWorkOfATrial{10};

struct Pattern {
  size_t messages;  // In a batch. With none, there is no batch.
  bool waits;       // For the other's batch of the same round.
};

enum PatternName { kAlone, kStreaming, kLockstep, kLockstepOfMany };
constexpr std::array<Pattern, 4> kPatterns = {
    {{0, false}, {1, false}, {1, true}, {kManyMessages, true}}};

void Work(const Endpoint& clock, nanoseconds quantum) {
  // A longer gap between two looks at the clock went to another thread.
  constexpr nanoseconds kLongestGap{500};
  const nanoseconds start = clock.Now();
  nanoseconds worked{};
  for (nanoseconds last = start; worked < quantum && last - start < 10 * quantum;) {
    const nanoseconds before = std::exchange(last, clock.Now());
    if (last - before < kLongestGap) worked += last - before;
  }
}

// Returns the mean time of a round.
nanoseconds TimeExchange(ThreadEndpoint& endpoint, WorkerId self, nanoseconds quantum,
                         Pattern pattern) {
  const int64_t rounds = kWorkOfATrial / quantum;
  Batch batch;
  int64_t received = 0;
  const nanoseconds start = endpoint.Now();
  for (int64_t round = 1; round <= rounds; ++round) {
    Work(endpoint, quantum);
    if (pattern.messages == 0) continue;
    batch.from = self;
    // They differ in about as many bytes as those of a model do.
    batch.messages.clear();
    for (uint64_t i = 0; i < pattern.messages; ++i)
      batch.messages.push_back({i * 0x3fffff, i, i << Message::kSenderShift, {}});
    endpoint.Send(WorkerAt(1 - Index(self)), batch);
    endpoint.Dispatch(Pace::Stalled());
    while (received < round) {
      if (endpoint.Receive(batch)) {
        ++received;
      } else if (pattern.waits || round == rounds) {
        if (!endpoint.Ready()) std::this_thread::yield();
      } else {
        break;
      }
    }
  }
  return (endpoint.Now() - start) / rounds;
}

// The median round of each pattern. They take turns, so that a slow spell falls on all of them.
std::array<nanoseconds, kPatterns.size()> Rounds(ThreadEndpoint& endpoint, WorkerId self,
                                                 nanoseconds quantum) {
  std::array<std::array<nanoseconds, kRepeats>, kPatterns.size()> times;
  for (size_t repeat = 0; repeat < kRepeats; ++repeat) {
    for (size_t i = 0; i < kPatterns.size(); ++i)
      times[i][repeat] = TimeExchange(endpoint, self, quantum, kPatterns[i]);
  }
  std::array<nanoseconds, kPatterns.size()> medians;
  for (size_t i = 0; i < kPatterns.size(); ++i) {
    std::ranges::sort(times[i]);
    medians[i] = times[i][kRepeats / 2];
  }
  return medians;
}

Costs CostsOf(ThreadEndpoint& first, ThreadEndpoint& second, nanoseconds quantum) {
  const std::jthread other([&] { Rounds(second, WorkerAt(1), quantum); });
  const auto rounds = Rounds(first, WorkerAt(0), quantum);
  const auto added = [&](PatternName by, PatternName to, int64_t parts) {
    return std::max((rounds[by] - rounds[to]) / parts, nanoseconds(1));
  };
  Costs costs;
  costs.measured = true;
  costs.message = added(kLockstepOfMany, kLockstep, 2 * kManyMessages);
  costs.near = costs.network = {.latency = added(kLockstep, kStreaming, 1),
                                .per_batch = added(kStreaming, kAlone, 2),
                                .nanoseconds_per_byte = 0};
  return costs;
}

}  // namespace

Costs Calibrate(bool on_mesh) {
  if (!on_mesh) {
    ThreadNetwork network(WorkerAt(0), 2);
    return CostsOf(network.port(WorkerAt(0)), network.port(WorkerAt(1)), kThreadQuantum);
  }
  const RunKey key = RunKey::Generate();
  SecureContext first_context(key);
  SecureContext second_context(key);
  const HostMap hosts(std::array<size_t, 2>{1, 1});
  const bool has_spare_cores = UsableCores() >= 4;
  Mesh first(hosts, 0, first_context, {"127.0.0.1"}, 1, has_spare_cores);
  Mesh second(hosts, 1, second_context, {"127.0.0.1"}, 1, has_spare_cores);
  for (Mesh* end : {&first, &second}) end->Join({first.address(), second.address()});
  Costs costs = CostsOf(first.endpoint(WorkerAt(0)), second.endpoint(WorkerAt(1)), kMeshQuantum);
  // With few cores, the wait for a frame hides in the time that ZeroMQ's threads take. No frame
  // arrives sooner than it is sent.
  costs.network.latency = std::max(costs.network.latency, costs.network.per_batch);
  costs.near = Calibrate(false).near;
  return costs;
}

}  // namespace rubato::internal
