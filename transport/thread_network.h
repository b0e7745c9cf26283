#ifndef RUBATO_TRANSPORT_THREAD_NETWORK_H_
#define RUBATO_TRANSPORT_THREAD_NETWORK_H_

#include <atomic>
#include <chrono>
#include <memory>
#include <vector>

#include "runtime/base/descriptor.h"
#include "transport/batch_ring.h"
#include "transport/endpoint.h"

namespace rubato::internal {

// Connects the workers of one process, with a ring for each ordered pair.
class ThreadNetwork {
 public:
  class alignas(kCacheLine) Port final : public ThreadEndpoint {
   public:
    Port(ThreadNetwork& network, size_t position, size_t rings);

    void Send(WorkerId to, Batch& batch) override;
    bool Receive(Batch& batch) override;
    bool Ready() override;
    void Wait(std::chrono::milliseconds timeout) override { WaitWith(-1, timeout); }

    // Like Wait, but also ends when `descriptor` becomes readable. Returns whether only that ended
    // it.
    bool WaitWith(int descriptor, std::chrono::milliseconds timeout);

    // Takes a batch from outside the process, and leaves it empty. One thread at a time may call
    // it.
    void Deliver(Batch& batch) { Push(inbound_.size() - 1, batch); }

    // Ends the current Wait, or else the next one. Any thread may call it.
    void Wake();

   private:
    friend class ThreadNetwork;

    void Push(size_t ring, Batch& batch);
    // Returns whether it was asleep.
    bool WakeIfAsleep();

    ThreadNetwork& network_;
    size_t position_;
    std::vector<BatchRing> inbound_;
    Descriptor doorbell_;
    // Set before the last look at the rings, and read after each push, so no wake-up is lost.
    std::atomic<bool> asleep_ = false;
    alignas(kCacheLine) size_t next_ring_ = 0;
  };

  // For the workers numbered from `first`. With `has_outside`, each has a ring for Deliver.
  ThreadNetwork(WorkerId first, size_t workers, bool has_outside = false);

  // Wakes a worker that sleeps, if any does.
  void WakeOne();

  bool Holds(WorkerId worker) const { return Index(worker) - Index(first_) < ports_.size(); }
  Port& port(WorkerId worker) { return *ports_[Index(worker) - Index(first_)]; }

 private:
  WorkerId first_;
  std::vector<std::unique_ptr<Port>> ports_;
};

}  // namespace rubato::internal

#endif  // RUBATO_TRANSPORT_THREAD_NETWORK_H_
