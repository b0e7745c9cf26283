#ifndef RUBATO_TRANSPORT_DOCK_H_
#define RUBATO_TRANSPORT_DOCK_H_

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstddef>
#include <deque>
#include <functional>
#include <mutex>
#include <span>
#include <vector>

#include "transport/batch.h"
#include "transport/batch_ring.h"
#include "transport/endpoint.h"
#include "transport/host_map.h"

namespace rubato::internal {

// Where one host's batches for far workers wait. A *dispatch* sends them all, as one frame for each
// other host. The mesh and the virtual network both have one, so they keep the same pace.
//
// A frame costs as much as hundreds of short events. So the next dispatch comes several times the
// cost of the last one after it. It comes sooner if a message is *due*, because its sender has
// reached its time, and sooner still if late messages are undoing work. A worker that is stalled
// does not wait.
class Dock {
 public:
  using Time = std::chrono::nanoseconds;
  using Frame = std::span<Cargo::Item* const>;

  // `hosts` must outlive it.
  Dock(const HostMap& hosts, size_t host);

  // Takes the contents of `batch`. Any thread may call these.
  void Add(WorkerId to, Batch& batch);
  bool empty() const { return !holds_.load(); }
  // When a worker at that pace should dispatch, if the dock is not empty.
  Time DueAt(const Pace& pace) const;

  // As Endpoint::FrameInterval.
  Time Interval() const;

  // Has `send` send each frame, and return what that cost. One thread at a time may call it.
  void Dispatch(Time now, const std::function<Time(size_t host, Frame)>& send);

 private:
  // Hosts are spread over several, so that threads seldom wait for each other.
  struct alignas(kCacheLine) Bay {
    std::mutex mutex;
    Cargo waiting;
    Cargo leaving;
  };

  const HostMap& hosts_;
  const int64_t threads_;
  std::deque<Bay> bays_;
  std::vector<Cargo::Item*> order_;
  std::atomic<bool> holds_ = false;
  std::atomic<int64_t> due_tick_;  // The least of all that waits.
  // Of the last dispatch: when it began, what it cost, and that for one frame or one thread.
  std::atomic<Time> dispatched_{};
  std::atomic<Time> cost_{};
  std::atomic<Time> unit_{};
};

}  // namespace rubato::internal

#endif  // RUBATO_TRANSPORT_DOCK_H_
