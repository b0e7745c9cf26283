#ifndef RUBATO_TRANSPORT_ENDPOINT_H_
#define RUBATO_TRANSPORT_ENDPOINT_H_

#include <chrono>
#include <ctime>

#include "runtime/base/ids.h"
#include "transport/batch.h"

namespace rubato::internal {

// How a worker stands, for its network to judge how long batches for far workers may wait.
struct Pace {
  // It has nothing to run, and may be waiting for the answer to those very batches.
  static Pace Stalled() { return {.stalled = true}; }

  bool stalled = false;
  Ticks reached{};                  // The time of its next event.
  std::chrono::nanoseconds step{};  // About how long it will be until it next asks.
  double undone = 0;                // Of late, for each event that it has run.
};

// One worker's view of the outside world: its network and its clock. No call blocks, and no
// queue is ever full, so a worker can always receive. A broken network throws.
class Endpoint {
 public:
  virtual ~Endpoint() = default;

  // Takes the contents of `batch`, and leaves it empty.
  virtual void Send(WorkerId to, Batch& batch) = 0;

  // Batches for far workers wait, so as to share a frame with later ones. This sends them if it is
  // time. Call it once a step. Whatever drives a worker sends the rest before that sleeps.
  //
  // A batch arrives no later than any that its host sends afterwards to the same host.
  virtual void Dispatch(const Pace& /*pace*/) {}

  // Replaces `batch` with one that has arrived, if any has.
  virtual bool Receive(Batch& batch) = 0;

  // Time since an arbitrary start. It is simulated on the virtual network.
  virtual std::chrono::nanoseconds Now() const = 0;
  // About how long a batch that is due may wait for a frame, while no worker is stalled.
  virtual std::chrono::nanoseconds FrameInterval() const { return {}; }

  // Grows by the time in which the worker could have run, but did not have a core. Only its own
  // thread may ask.
  virtual std::chrono::nanoseconds TimeOffCore() const { return {}; }
};

// The endpoint of a worker that has a thread to itself.
class ThreadEndpoint : public Endpoint {
 public:
  // Whether Receive may find a batch. It is cheap enough to spin on.
  virtual bool Ready() = 0;

  // Sleeps until a batch may have arrived, or for `timeout`.
  virtual void Wait(std::chrono::milliseconds timeout) = 0;

  std::chrono::nanoseconds Now() const final {
    return std::chrono::steady_clock::now().time_since_epoch();
  }

  // Like Wait, but the time does not count as off the core.
  void Sleep(std::chrono::milliseconds timeout) {
    const std::chrono::nanoseconds start = Now();
    Wait(timeout);
    slept_ += Now() - start;
  }

  std::chrono::nanoseconds TimeOffCore() const override {
    timespec used = {};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
    return Now() - slept_ - std::chrono::seconds(used.tv_sec) -
           std::chrono::nanoseconds(used.tv_nsec);
  }

 private:
  std::chrono::nanoseconds slept_{};
};

}  // namespace rubato::internal

#endif  // RUBATO_TRANSPORT_ENDPOINT_H_
