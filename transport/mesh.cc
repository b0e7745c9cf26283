#include "transport/mesh.h"

#include <cerrno>
#include <stdexcept>

#include "absl/strings/str_cat.h"

namespace rubato::internal {
namespace {

// Any ZeroMQ call fails if a signal handler runs meanwhile, even one that does not block.
template <typename Call>
auto DespiteSignals(Call call) {
  while (true) {
    try {
      return call();
    } catch (const zmq::error_t& error) {
      if (error.num() != EINTR) throw;
    }
  }
}

}  // namespace

MeshEndpoint::MeshEndpoint(WorkerId id, ThreadNetwork& local, SecureContext& context)
    : local_(local), port_(local.port(id)), context_(context), inbound_(context.Listen()) {}

std::string MeshEndpoint::address() const { return inbound_.get(zmq::sockopt::last_endpoint); }

void MeshEndpoint::Join(const std::vector<std::string>& addresses) {
  for (const std::string& address : addresses) peers_.push_back({address, {}});
}

void MeshEndpoint::Send(WorkerId to, Batch& batch) {
  if (local_.Holds(to)) return port_.Send(to, batch);
  Peer& peer = peers_[Index(to)];
  if (!peer.socket) peer.socket = DespiteSignals([&] { return context_.Connect(peer.address); });
  const std::string_view frame = codec_.Encode(batch, peer.sent++);
  if (frame.size() > kMaxFrameBytes) {
    throw std::runtime_error(absl::StrCat("a batch for worker ", Index(to), " takes ", frame.size(),
                                          " bytes; the limit is ", kMaxFrameBytes));
  }
  const auto send = [&] { return peer.socket.send(zmq::buffer(frame), zmq::send_flags::dontwait); };
  if (!DespiteSignals(send)) {
    throw std::runtime_error(absl::StrCat("worker ", Index(to), " cannot be reached"));
  }
  batch.Clear();
}

bool MeshEndpoint::Receive(Batch& batch) {
  if (port_.Receive(batch)) return true;
  zmq::message_t frame;
  if (!DespiteSignals([&] { return inbound_.recv(frame, zmq::recv_flags::dontwait); })) {
    return false;
  }
  const absl::StatusOr<uint64_t> sequence = codec_.Decode(frame.to_string_view(), batch);
  if (!sequence.ok()) throw std::runtime_error(std::string(sequence.status().message()));
  const size_t from = Index(batch.from);
  if (from >= peers_.size() || *sequence != peers_[from].received++) {
    throw std::runtime_error(absl::StrCat("the connection from worker ", from, " lost a frame"));
  }
  return true;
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
