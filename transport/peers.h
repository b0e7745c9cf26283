#ifndef RUBATO_TRANSPORT_PEERS_H_
#define RUBATO_TRANSPORT_PEERS_H_

#include <chrono>
#include <cstdint>
#include <list>
#include <optional>
#include <span>
#include <string>
#include <vector>
#include <zmq.hpp>

#include "transport/curve.h"
#include "transport/frame.h"

namespace rubato::internal {

// One process's connections to the others: one socket, and one connection for each of them, which
// the later of the two opens. Frames arrive once and in order. One thread at a time may use it.
//
// A broken connection loses frames, so a sender keeps each until it is acknowledged. If that takes
// long, it sends a small probe, and resends only if the answer shows a gap. A receiver that is
// merely busy thus gets nothing twice.
class Peers {
 public:
  using Clock = std::chrono::steady_clock;

  // All processes of a run have the same `run`. Throws if it cannot listen.
  Peers(SecureContext& context, const Interface& interface, size_t process, uint64_t run);

  std::string address() const { return address_; }
  // It becomes readable when a frame comes, if the last call was a Receive that found none.
  int descriptor() const { return descriptor_; }

  // Gives an address for every process, of which it uses those before its own. Call it first.
  void Join(const std::vector<std::string>& addresses);

  // It is quicker in two steps, of which only the second costs the same for any frame.
  void Pack(size_t to, std::span<Cargo::Item* const> items);
  void Send(size_t to);
  // Replaces `cargo` with the batches of a frame, if one has arrived.
  bool Receive(Cargo& cargo);

  // Call it many times a second. It makes up for lost frames, and lets the others hear of this
  // process. Returns one that has been silent for well over `timeout`.
  std::optional<size_t> Tend(Clock::duration timeout);

 private:
  struct Peer {
    std::string address;
    std::string route;  // Its name on the socket.
    uint64_t packed = 0;
    uint64_t received = 0;
    uint64_t resendings = 0;
    size_t untold_bytes = 0;            // Received since the last acknowledgement.
    std::list<zmq::message_t> backlog;  // The frames that it has not acknowledged.
    size_t unsent = 0;                  // So many of those, at the back.
    bool overdue = false;               // The backlog has not shrunk since the last look.
    Clock::time_point heard;
    Clock::time_point told;
  };

  zmq::message_t Encode(Peer& peer, std::span<Cargo::Item* const> items, FrameHeader::Kind kind,
                        uint64_t resendings);
  void Connect(Peer& peer);
  // Returns false if there is no connection.
  bool Transmit(size_t to, zmq::message_t& frame);
  void Signal(size_t to, FrameHeader::Kind kind, uint64_t resendings);
  // Returns whether the frame holds the peer's next batches.
  bool Handle(const FrameHeader& header, size_t bytes);

  SecureContext& context_;
  const size_t process_;
  const uint64_t run_;
  zmq::socket_t socket_;
  const std::string address_;
  const int descriptor_;
  std::vector<Peer> peers_;
  uint64_t connections_ = 0;
  Clock::time_point next_look_;
  FrameCodec codec_;
};

}  // namespace rubato::internal

#endif  // RUBATO_TRANSPORT_PEERS_H_
