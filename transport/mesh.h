#ifndef RUBATO_TRANSPORT_MESH_H_
#define RUBATO_TRANSPORT_MESH_H_

#include <atomic>
#include <chrono>
#include <cstdint>
#include <deque>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "transport/dock.h"
#include "transport/endpoint.h"
#include "transport/host_map.h"
#include "transport/peers.h"
#include "transport/thread_network.h"

namespace rubato::internal {

// One process's share of the peer-to-peer mesh. Its workers reach each other through their rings,
// and all others through its Peers.
//
// No thread stands between them and the socket, since to wake one costs as much as a frame. The
// workers take turns at it, and each then sends and receives for all.
class Mesh {
 public:
  // `has_spare_core` says whether ZeroMQ's own thread can run beside all the workers.
  Mesh(HostMap hosts, size_t process, SecureContext& context, const Interface& interface,
       uint64_t run, bool has_spare_core);

  std::string address() const { return peers_.address(); }
  // Gives the address of every process of the run. Call it before the workers start.
  void Join(const std::vector<std::string>& addresses) { peers_.Join(addresses); }

  ThreadNetwork& local() { return local_; }
  ThreadEndpoint& endpoint(WorkerId worker) {
    return ports_[Index(worker) - Index(hosts_.FirstOf(process_))];
  }

  // As Peers::Tend. A thread that runs no events is to call it, so a long one cannot stop that.
  std::optional<size_t> Tend(std::chrono::nanoseconds timeout);

 private:
  using Time = std::chrono::nanoseconds;

  class Port final : public ThreadEndpoint {
   public:
    Port(Mesh& mesh, WorkerId id) : mesh_(mesh), local_(mesh.local_.port(id)) {}

    void Send(WorkerId to, Batch& batch) override;
    void Dispatch(const Pace& pace) override;
    bool Receive(Batch& batch) override;
    Time FrameInterval() const override { return mesh_.dock_.Interval(); }
    Time TimeOffCore() const override;
    bool Ready() override;
    void Wait(std::chrono::milliseconds timeout) override;

   private:
    Mesh& mesh_;
    ThreadNetwork::Port& local_;
  };

  // Yields, if cores are scarce. Returns how long that took.
  Time LetIoRun(Time now);

  // These need the lock. Each leaves the socket's descriptor ready to tell of the next frame.
  void Dispatch(Time now);
  void Deliver(Time now);

  const HostMap hosts_;
  const size_t process_;
  SecureContext& context_;
  const bool has_spare_core_;
  ThreadNetwork local_;
  Dock dock_;
  std::deque<Port> ports_;
  std::atomic<Time> next_look_{};  // At the socket, by a worker that is busy.
  std::atomic<Time> next_yield_{};
  // Of the workers that sleep, one watches the socket.
  std::atomic<bool> watched_ = false;

  alignas(kCacheLine) std::mutex mutex_;
  Peers peers_;
  Cargo arrived_;
  Time last_frame_{};
  Time frame_cost_;
};

}  // namespace rubato::internal

#endif  // RUBATO_TRANSPORT_MESH_H_
