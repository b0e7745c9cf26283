#ifndef RUBATO_TRANSPORT_MESH_H_
#define RUBATO_TRANSPORT_MESH_H_

#include <chrono>
#include <cstdint>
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
class MeshEndpoint final : public ThreadEndpoint {
 public:
  MeshEndpoint(WorkerId id, ThreadNetwork& local, SecureContext& context);

  // Where this worker listens.
  std::string address() const;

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
  };

  ThreadNetwork& local_;
  ThreadNetwork::Port& port_;
  SecureContext& context_;
  zmq::socket_t inbound_;
  std::vector<Peer> peers_;
  FrameCodec codec_;
};

}  // namespace rubato::internal

#endif  // RUBATO_TRANSPORT_MESH_H_
