#include "tools/analysis/calibration.h"

#include <algorithm>
#include <ctime>
#include <thread>
#include <vector>

#include "transport/mesh.h"

namespace rubato::internal {
namespace {

using Nanoseconds = std::chrono::duration<double, std::nano>;

constexpr size_t kManyMessages = 256;
constexpr size_t kRepeats = 5;

struct Hop {
  Nanoseconds elapsed;
  Nanoseconds worked;  // At both ends.
};

// Returns the time that it spent sending and receiving, and not waiting.
Nanoseconds Volley(ThreadEndpoint& endpoint, WorkerId self, size_t hits, size_t messages,
                   bool sleeps) {
  Nanoseconds worked{};
  Batch batch;
  std::vector<Message> kept(messages, Message{});
  for (size_t hit = 0; hit < 2 * hits; ++hit) {
    const bool sends = hit % 2 == Index(self);
    for (bool done = false; !done;) {
      while (!sends && !endpoint.Ready()) {
        sleeps ? endpoint.Wait(std::chrono::milliseconds(10)) : std::this_thread::yield();
      }
      const auto start = endpoint.Now();
      if (sends) {
        batch.from = self;
        batch.messages = kept;
        endpoint.Send(WorkerAt(1 - Index(self)), batch);
      }
      done = sends || endpoint.Receive(batch);
      if (done && !sends) kept = batch.messages;
      worked += endpoint.Now() - start;
    }
  }
  return worked;
}

// The median of a few volleys. On the mesh, most of the work is on ZeroMQ's own threads.
Hop Time(ThreadEndpoint& first, ThreadEndpoint& second, size_t messages, bool on_mesh) {
  const size_t hits = on_mesh ? 100 : 1000;
  std::vector<Hop> hops;
  while (hops.size() < kRepeats) {
    const auto start = first.Now();
    const std::clock_t clock = std::clock();
    std::thread other([&] { Volley(second, WorkerAt(1), hits, messages, on_mesh); });
    Nanoseconds worked = 2 * Volley(first, WorkerAt(0), hits, messages, on_mesh);
    other.join();
    if (on_mesh)
      worked =
          std::chrono::duration<double>(static_cast<double>(std::clock() - clock) / CLOCKS_PER_SEC);
    hops.push_back({(first.Now() - start) / (2.0 * hits), worked / (2.0 * hits)});
  }
  std::ranges::sort(hops, {}, &Hop::elapsed);
  return hops[kRepeats / 2];
}

Costs CostsOf(ThreadEndpoint& first, ThreadEndpoint& second, bool on_mesh) {
  const auto whole = [](Nanoseconds time) {
    return std::chrono::ceil<std::chrono::nanoseconds>(std::max(time, Nanoseconds()));
  };
  const Hop few = Time(first, second, 1, on_mesh);
  const Hop many = Time(first, second, kManyMessages, on_mesh);
  Costs costs;
  costs.measured = true;
  costs.message = whole((many.worked - few.worked) / (2 * kManyMessages));
  costs.network = {.latency = whole(few.elapsed - few.worked),
                   .per_batch = whole(few.worked / 2),
                   .nanoseconds_per_byte = 0};
  return costs;
}

}  // namespace

Costs Calibrate(bool on_mesh) {
  if (!on_mesh) {
    ThreadNetwork network(WorkerAt(0), 2);
    return CostsOf(network.port(WorkerAt(0)), network.port(WorkerAt(1)), false);
  }
  const RunKey key = RunKey::Generate();
  SecureContext first_context(key);
  SecureContext second_context(key);
  ThreadNetwork first_network(WorkerAt(0), 1);
  ThreadNetwork second_network(WorkerAt(1), 1);
  MeshEndpoint first(WorkerAt(0), first_network, first_context, "127.0.0.1", 1);
  MeshEndpoint second(WorkerAt(1), second_network, second_context, "127.0.0.1", 1);
  for (MeshEndpoint* end : {&first, &second}) end->Join({first.address(), second.address()});
  return CostsOf(first, second, true);
}

}  // namespace rubato::internal
