#include "transport/curve.h"

#include <array>
#include <cerrno>
#include <csignal>
#include <iterator>
#include <string_view>
#include <utility>
#include <vector>
#include <zmq_addon.hpp>

#include "transport/frame.h"

namespace rubato::internal {
namespace {

constexpr size_t kKeyBytes = 32;
constexpr size_t kKeyCharacters = 40;
constexpr int64_t kCurveOverheadBytes = 33;  // Of each frame. ZeroMQ's limit counts it.
constexpr int kMaxSockets = 1 << 15;
// Left to themselves, both would stall for far longer than a brief loss of the network.
constexpr int kConnectMilliseconds = 1500;
constexpr int kHandshakeMilliseconds = 10'000;
constexpr std::string_view kScheme = "tcp://";

}  // namespace

RunKey RunKey::Generate() {
  std::array<char, kKeyCharacters + 1> public_key{};
  std::array<char, kKeyCharacters + 1> secret_key{};
  if (zmq_curve_keypair(public_key.data(), secret_key.data()) != 0) throw zmq::error_t();
  return {public_key.data(), secret_key.data()};
}

std::optional<RunKey> RunKey::FromSecret(const std::string& secret_key) {
  std::array<char, kKeyCharacters + 1> public_key{};
  if (std::string_view(secret_key.c_str()).size() != kKeyCharacters ||
      zmq_curve_public(public_key.data(), secret_key.c_str()) != 0) {
    return std::nullopt;
  }
  return RunKey{public_key.data(), secret_key.substr(0, kKeyCharacters)};
}

SecureContext::SecureContext(RunKey key) : key_(std::move(key)), context_(1, kMaxSockets) {
  zmq::socket_t requests = NewSocket(zmq::socket_type::rep);
  requests.bind("inproc://zeromq.zap.01");
  authenticator_ = std::thread(&SecureContext::Authenticate, this, std::move(requests));
}

SecureContext::~SecureContext() {
  context_.shutdown();
  authenticator_.join();
}

zmq::socket_t SecureContext::NewSocket(zmq::socket_type type) {
  zmq::socket_t socket(context_, type);
  socket.set(zmq::sockopt::linger, 0);
  socket.set(zmq::sockopt::sndhwm, 0);
  socket.set(zmq::sockopt::rcvhwm, 0);
  socket.set(zmq::sockopt::maxmsgsize, kMaxFrameBytes + kCurveOverheadBytes);
  socket.set(zmq::sockopt::connect_timeout, kConnectMilliseconds);
  socket.set(zmq::sockopt::handshake_ivl, kHandshakeMilliseconds);
  return socket;
}

zmq::socket_t SecureContext::Listen(const std::string& host, int port, zmq::socket_type type) {
  zmq::socket_t socket = NewSocket(type);
  socket.set(zmq::sockopt::curve_server, true);
  socket.set(zmq::sockopt::curve_secretkey, key_.secret_key);
  socket.set(zmq::sockopt::zap_domain, "rubato");
  const std::string address =
      std::string(kScheme) + host + ":" + (port == 0 ? "*" : std::to_string(port));
  DespiteSignals([&] { socket.bind(address); });
  return socket;
}

zmq::socket_t SecureContext::NewClient(zmq::socket_type type) {
  zmq::socket_t socket = NewSocket(type);
  socket.set(zmq::sockopt::curve_serverkey, key_.public_key);
  socket.set(zmq::sockopt::curve_publickey, key_.public_key);
  socket.set(zmq::sockopt::curve_secretkey, key_.secret_key);
  return socket;
}

zmq::socket_t SecureContext::Connect(const std::string& address, zmq::socket_type type) {
  zmq::socket_t socket = NewClient(type);
  DespiteSignals([&] { socket.connect(std::string(kScheme) + address); });
  return socket;
}

zmq::socket_t SecureContext::Connect(const std::string& address, zmq::socket_type type,
                                     zmq::socket_t& failures) {
  constexpr int kFailures = ZMQ_EVENT_HANDSHAKE_FAILED_AUTH | ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL |
                            ZMQ_EVENT_HANDSHAKE_FAILED_NO_DETAIL;
  const std::string monitor = "inproc://failures-" + address;
  zmq::socket_t socket = NewClient(type);
  if (zmq_socket_monitor(socket.handle(), monitor.c_str(), kFailures) != 0) throw zmq::error_t();
  failures = NewSocket(zmq::socket_type::pair);
  failures.connect(monitor);
  DespiteSignals([&] { socket.connect(std::string(kScheme) + address); });
  return socket;
}

void SecureContext::Send(zmq::socket_t& socket, const std::string& address, zmq::message_t& frame,
                         zmq::socket_type type) {
  const auto try_to_send = [&] {
    zmq::message_t shared;
    shared.copy(frame);
    return SendFrame(socket, std::move(shared));
  };
  if (socket && try_to_send()) return;
  socket = Connect(address, type);
  try_to_send();
}

void SecureContext::Authenticate(zmq::socket_t requests) const {
  // A signal amid a reply would end this thread, and without a handler ZeroMQ admits everyone.
  sigset_t signals;
  sigfillset(&signals);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);

  // A request's parts, as RFC 27 numbers them.
  constexpr size_t kRequestId = 1;
  constexpr size_t kMechanism = 5;
  constexpr size_t kClientKey = 6;
  std::array<uint8_t, kKeyBytes> expected{};
  zmq_z85_decode(expected.data(), key_.public_key.c_str());
  while (true) {
    try {
      std::vector<zmq::message_t> request;
      if (!zmq::recv_multipart(requests, std::back_inserter(request))) continue;
      const bool admitted = request.size() > kClientKey &&
                            request[kMechanism].to_string_view() == "CURVE" &&
                            request[kClientKey] == zmq::message_t(expected.data(), kKeyBytes);
      const std::array<std::string_view, 6> reply = {"1.0",
                                                     request.at(kRequestId).to_string_view(),
                                                     admitted ? "200" : "400",
                                                     admitted ? "" : "not this run's key",
                                                     "",
                                                     ""};
      for (size_t i = 0; i < reply.size(); ++i) {
        requests.send(zmq::buffer(reply[i]),
                      i + 1 < reply.size() ? zmq::send_flags::sndmore : zmq::send_flags::none);
      }
    } catch (const zmq::error_t& error) {
      if (error.num() != EINTR) return;
    }
  }
}

std::string AddressOf(const zmq::socket_t& socket) {
  return socket.get(zmq::sockopt::last_endpoint).substr(kScheme.size());
}

bool SendFrame(zmq::socket_t& socket, zmq::message_t frame, bool more) {
  const auto flags =
      zmq::send_flags::dontwait | (more ? zmq::send_flags::sndmore : zmq::send_flags::none);
  return DespiteSignals([&] { return socket.send(frame, flags); }).has_value();
}

std::optional<zmq::message_t> ReceiveFrame(zmq::socket_t& socket) {
  zmq::message_t frame;
  if (!DespiteSignals([&] { return socket.recv(frame, zmq::recv_flags::dontwait); })) {
    return std::nullopt;
  }
  return frame;
}

void AwaitFrame(zmq::socket_t& socket, std::chrono::milliseconds timeout) {
  zmq::pollitem_t item = {socket.handle(), 0, ZMQ_POLLIN, 0};
  DespiteSignals([&] { return zmq::poll(&item, 1, timeout); });
}

}  // namespace rubato::internal
