#include "transport/mesh.h"

#include <cerrno>
#include <stdexcept>

#include "absl/strings/str_cat.h"

namespace rubato::internal {
namespace {

using Kind = FrameHeader::Kind;

constexpr std::chrono::milliseconds kPatience{50};
// One-way traffic is acknowledged after this much, which bounds the sender's backlog.
constexpr size_t kMostUntoldBytes = size_t{1} << 18;

}  // namespace

MeshEndpoint::MeshEndpoint(WorkerId id, ThreadNetwork& local, SecureContext& context,
                           const std::string& host, uint64_t run)
    : id_(id),
      run_(run),
      local_(local),
      port_(local.port(id)),
      context_(context),
      inbound_(context.Listen(host)) {}

void MeshEndpoint::Join(const std::vector<std::string>& addresses) {
  peers_.resize(addresses.size());
  for (size_t i = 0; i < addresses.size(); ++i) peers_[i].address = addresses[i];
}

zmq::message_t MeshEndpoint::Encode(Peer& peer, const Batch& batch, Kind kind,
                                    uint64_t resendings) {
  peer.untold_bytes = 0;
  const std::string_view frame =
      codec_.Encode(batch, {run_, kind, peer.sent, peer.received, resendings});
  if (frame.size() > kMaxFrameBytes) {
    throw std::runtime_error(absl::StrCat("a batch for ", peer.address, " takes ", frame.size(),
                                          " bytes; the limit is ", kMaxFrameBytes));
  }
  return {frame.data(), frame.size()};
}

void MeshEndpoint::Signal(Peer& peer, Kind kind, uint64_t resendings) {
  Batch nothing;
  nothing.from = id_;
  zmq::message_t frame = Encode(peer, nothing, kind, resendings);
  Transmit(peer, frame);
}

void MeshEndpoint::Send(WorkerId to, Batch& batch) {
  if (local_.Holds(to)) return port_.Send(to, batch);
  Peer& peer = peers_[Index(to)];
  Transmit(peer, peer.backlog.emplace_back(Encode(peer, batch, Kind::kBatch, 0)));
  ++peer.sent;
  batch.Clear();
}

bool MeshEndpoint::Receive(Batch& batch) {
  if (port_.Receive(batch)) return true;
  while (const std::optional<zmq::message_t> frame = ReceiveFrame(inbound_)) {
    // What does not decode is no frame of this run, since CURVE lets no damage through.
    const absl::StatusOr<FrameHeader> header = codec_.Decode(frame->to_string_view(), batch);
    if (header.ok() && header->run == run_ && Index(batch.from) < peers_.size() &&
        Handle(peers_[Index(batch.from)], *header, frame->size())) {
      return true;
    }
  }
  if (Now() >= next_look_) ProbeOverdue();
  return false;
}

bool MeshEndpoint::Handle(Peer& peer, const FrameHeader& header, size_t bytes) {
  while (!peer.backlog.empty() && peer.sent - peer.backlog.size() < header.acknowledged) {
    peer.backlog.pop_front();
    peer.overdue = false;
  }
  if (header.kind == Kind::kProbe) {
    Signal(peer, header.sequence > peer.received ? Kind::kResend : Kind::kAcknowledge,
           header.resendings);
  } else if (header.kind == Kind::kResend && header.resendings == peer.resendings) {
    ++peer.resendings;
    for (zmq::message_t& frame : peer.backlog) Transmit(peer, frame);
  }
  if (header.kind != Kind::kBatch || header.sequence != peer.received) return false;
  ++peer.received;
  peer.untold_bytes += bytes;
  if (peer.untold_bytes > kMostUntoldBytes) Signal(peer, Kind::kAcknowledge, 0);
  return true;
}

void MeshEndpoint::ProbeOverdue() {
  next_look_ = Now() + kPatience;
  for (Peer& peer : peers_) {
    if (peer.overdue) Signal(peer, Kind::kProbe, peer.resendings);
    peer.overdue = !peer.backlog.empty();
  }
}

bool MeshEndpoint::Ready() {
  const auto events = [&] { return inbound_.get(zmq::sockopt::events); };
  return port_.Ready() || (DespiteSignals(events) & ZMQ_POLLIN) != 0;
}

void MeshEndpoint::Wait(std::chrono::milliseconds timeout) {
  // The socket's descriptor signals only changes, so look before sleeping on it.
  if (!Ready()) port_.WaitWith(inbound_.get(zmq::sockopt::fd), timeout);
}

}  // namespace rubato::internal
