#ifndef RUBATO_TRANSPORT_MESH_H_
#define RUBATO_TRANSPORT_MESH_H_

#include <chrono>
#include <cstdint>
#include <deque>
#include <list>
#include <string>
#include <vector>
#include <zmq.hpp>

#include "transport/curve.h"
#include "transport/endpoint.h"
#include "transport/frame.h"
#include "transport/thread_network.h"

namespace rubato::internal {

// A worker on the peer-to-peer mesh. It reaches the workers of its own process through their
// rings, and each other worker through a socket that it opens when it first has something to say.
// The sockets are its own, since ZeroMQ's may not be shared between threads.
//
// A broken connection loses frames, so a sender keeps each batch until it is acknowledged. If that
// takes long, it sends a small probe, and resends only if the answer shows a gap. A receiver that
// is merely busy thus gets nothing twice.
class MeshEndpoint final : public ThreadEndpoint {
 public:
  // It listens on `host`. All workers of a run have the same `run`.
  MeshEndpoint(WorkerId id, ThreadNetwork& local, SecureContext& context, const std::string& host,
               uint64_t run);

  std::string address() const { return AddressOf(inbound_); }
  // Gives the address of every worker of the run. Call it before the first Send or Receive.
  void Join(const std::vector<std::string>& addresses);

  void Send(WorkerId to, Batch& batch) override;
  bool Receive(Batch& batch) override;
  bool Ready() override;
  void Wait(std::chrono::milliseconds timeout) override;

 private:
  struct Peer {
    std::string address;
    zmq::socket_t socket;
    uint64_t sent = 0;
    uint64_t received = 0;
    uint64_t resendings = 0;
    size_t untold_bytes = 0;            // Received since the last acknowledgement.
    std::list<zmq::message_t> backlog;  // The batches that it has not acknowledged.
    bool overdue = false;               // The backlog has not shrunk since the last look.
  };

  zmq::message_t Encode(Peer& peer, const Batch& batch, FrameHeader::Kind kind,
                        uint64_t resendings);
  void Transmit(Peer& peer, zmq::message_t& frame) {
    context_.Send(peer.socket, peer.address, frame);
  }
  void Signal(Peer& peer, FrameHeader::Kind kind, uint64_t resendings);
  // Returns whether the frame holds the peer's next batch.
  bool Handle(Peer& peer, const FrameHeader& header, size_t bytes);
  void ProbeOverdue();

  WorkerId id_;
  uint64_t run_;
  std::chrono::nanoseconds next_look_{};
  ThreadNetwork& local_;
  ThreadNetwork::Port& port_;
  SecureContext& context_;
  zmq::socket_t inbound_;
  std::deque<Peer> peers_;
  FrameCodec codec_;
};

}  // namespace rubato::internal

#endif  // RUBATO_TRANSPORT_MESH_H_
