#include "transport/peers.h"

#include <algorithm>
#include <cerrno>
#include <iterator>
#include <stdexcept>

#include "absl/strings/str_cat.h"

namespace rubato::internal {
namespace {

using Kind = FrameHeader::Kind;

constexpr std::chrono::milliseconds kPatience{40};
// One-way traffic is acknowledged after this much, which bounds the sender's backlog.
constexpr size_t kMostUntoldBytes = size_t{1} << 18;
// Batches share a frame up to this size, so only a single one can pass the limit.
constexpr size_t kFullFrameBytes = size_t{1} << 20;

// What a process calls itself when it connects.
std::string NameOf(size_t process, uint64_t run) { return absl::StrCat(process, " of ", run); }

zmq::socket_t Listen(SecureContext& context, const Interface& interface, const std::string& name) {
  zmq::socket_t socket = context.NewSocket(zmq::socket_type::router);
  socket.set(zmq::sockopt::routing_id, name);
  socket.set(zmq::sockopt::router_mandatory, true);
  socket.set(zmq::sockopt::router_handover, true);  // The old connection may not know it is broken.
  context.Listen(socket, interface);
  return socket;
}

}  // namespace

Peers::Peers(SecureContext& context, const Interface& interface, size_t process, uint64_t run)
    : context_(context),
      process_(process),
      run_(run),
      socket_(Listen(context, interface, NameOf(process, run))),
      address_(AddressOf(socket_)),
      descriptor_(socket_.get(zmq::sockopt::fd)) {}

void Peers::Join(const std::vector<std::string>& addresses) {
  peers_ = std::vector<Peer>(addresses.size());
  for (size_t i = 0; i < addresses.size(); ++i) {
    peers_[i].address = addresses[i];
    peers_[i].route = NameOf(i, run_);
    peers_[i].heard = Clock::now();
    if (i >= process_) continue;
    Connect(peers_[i]);
    Signal(i, Kind::kAcknowledge, 0);  // The other then sends what it has kept.
  }
}

void Peers::Connect(Peer& peer) {
  // ZeroMQ aborts if a name is still in use.
  peer.route = absl::StrCat("out ", ++connections_);
  socket_.set(zmq::sockopt::connect_routing_id, peer.route);
  context_.Connect(socket_, peer.address);
}

zmq::message_t Peers::Encode(Peer& peer, std::span<Cargo::Item* const> items, Kind kind,
                             uint64_t resendings) {
  peer.untold_bytes = 0;
  const std::string_view frame = codec_.Encode(
      items, {run_, static_cast<uint32_t>(process_), kind, peer.packed, peer.received, resendings});
  if (frame.size() > kMaxFrameBytes) {
    throw std::runtime_error(
        absl::StrCat("a batch takes ", frame.size(), " bytes; the limit is ", kMaxFrameBytes));
  }
  return {frame.data(), frame.size()};
}

bool Peers::Transmit(size_t to, zmq::message_t& frame) {
  Peer& peer = peers_[to];
  try {
    if (!SendFrame(socket_, zmq::message_t(peer.route), true)) return false;
  } catch (const zmq::error_t& error) {
    if (error.num() != EHOSTUNREACH) throw;
    // ZeroMQ gives a connection up after an error of its protocol, such as a frame that does not
    // decrypt.
    if (to < process_) Connect(peer);
    return false;
  }
  zmq::message_t shared;
  shared.copy(frame);
  SendFrame(socket_, std::move(shared));
  peer.told = Clock::now();
  return true;
}

void Peers::Signal(size_t to, Kind kind, uint64_t resendings) {
  zmq::message_t frame = Encode(peers_[to], {}, kind, resendings);
  Transmit(to, frame);
}

void Peers::Pack(size_t to, std::span<Cargo::Item* const> items) {
  Peer& peer = peers_[to];
  while (!items.empty()) {
    size_t count = 1;
    for (size_t bytes = items[0]->batch.bytes(); count < items.size(); ++count) {
      if ((bytes += items[count]->batch.bytes()) > kFullFrameBytes) break;
    }
    peer.backlog.push_back(Encode(peer, items.first(count), Kind::kBatches, 0));
    ++peer.packed;
    ++peer.unsent;
    items = items.subspan(count);
  }
}

void Peers::Send(size_t to) {
  Peer& peer = peers_[to];
  auto frame = std::prev(peer.backlog.end(), static_cast<ptrdiff_t>(peer.unsent));
  while (peer.unsent > 0 && Transmit(to, *frame++)) --peer.unsent;
}

bool Peers::Receive(Cargo& cargo) {
  while (const std::optional<zmq::message_t> frame = ReceiveFrame(socket_)) {
    if (frame->more()) continue;  // It is the sender's name.
    // What does not decode is no frame of this run, since CURVE lets no damage through.
    const absl::StatusOr<FrameHeader> header = codec_.Decode(frame->to_string_view(), cargo);
    if (header.ok() && header->run == run_ && header->from < peers_.size() &&
        Handle(*header, frame->size())) {
      return true;
    }
  }
  return false;
}

bool Peers::Handle(const FrameHeader& header, size_t bytes) {
  Peer& peer = peers_[header.from];
  peer.heard = Clock::now();
  while (!peer.backlog.empty() && peer.packed - peer.backlog.size() < header.acknowledged) {
    peer.backlog.pop_front();
    peer.overdue = false;
  }
  peer.unsent = std::min(peer.unsent, peer.backlog.size());
  if (header.kind == Kind::kProbe) {
    Signal(header.from, header.sequence > peer.received ? Kind::kResend : Kind::kAcknowledge,
           header.resendings);
  } else if (header.kind == Kind::kResend && header.resendings == peer.resendings) {
    ++peer.resendings;
    peer.unsent = peer.backlog.size();
  }
  Send(header.from);
  if (header.kind != Kind::kBatches || header.sequence != peer.received) return false;
  ++peer.received;
  peer.untold_bytes += bytes;
  if (peer.untold_bytes > kMostUntoldBytes) Signal(header.from, Kind::kAcknowledge, 0);
  return true;
}

std::optional<size_t> Peers::Tend(Clock::duration timeout) {
  const Clock::time_point now = Clock::now();
  const bool looks = now >= next_look_;
  if (looks) next_look_ = now + kPatience;
  std::optional<size_t> silent;
  for (size_t i = 0; i < peers_.size(); ++i) {
    Peer& peer = peers_[i];
    if (i == process_) continue;
    if (looks && std::exchange(peer.overdue, !peer.backlog.empty()))
      Signal(i, Kind::kProbe, peer.resendings);
    if (now - peer.told > timeout / 8) Signal(i, Kind::kAcknowledge, 0);
    // The margin lets the coordinator be first to miss a process that is cut off from everyone.
    if (!silent && now - peer.heard > timeout * 3 / 2) silent = i;
  }
  return silent;
}

}  // namespace rubato::internal
