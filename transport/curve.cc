#include "transport/curve.h"

#include <sched.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <string_view>
#include <utility>
#include <vector>
#include <zmq_addon.hpp>

#include "runtime/base/errors.h"
#include "transport/frame.h"

namespace rubato::internal {
namespace {

constexpr size_t kKeyBytes = 32;
constexpr size_t kKeyCharacters = 40;
constexpr int64_t kCurveOverheadBytes = 33;  // Of each frame. ZeroMQ's limit counts it.
// One of ZeroMQ's threads encrypts about as much as so many workers send.
constexpr size_t kWorkersPerIoThread = 16;
constexpr int kLooksForThread = 32;
// All other processes may connect at the same moment.
constexpr int kBacklog = 512;
// A port that an earlier attempt had is freed a moment after its socket is closed.
constexpr int kTriesForPort = 20;
constexpr std::chrono::milliseconds kPauseForPort{25};
// Left to themselves, both would stall for far longer than a brief loss of the network.
constexpr int kConnectMilliseconds = 1500;
constexpr int kHandshakeMilliseconds = 10'000;
constexpr std::string_view kScheme = "tcp://";

std::atomic<int> contexts = 0;

bool IsIpv6(const std::string& address) { return address.starts_with('['); }

// Returns 0 if this process has no thread of that name.
pid_t ThreadNamed(const std::string& wanted) {
  std::error_code error;
  for (const auto& task : std::filesystem::directory_iterator("/proc/self/task", error)) {
    std::string name;
    std::ifstream(task.path() / "comm") >> name;
    if (name == wanted) return std::stoi(task.path().filename());
  }
  return 0;
}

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

SecureContext::SecureContext(RunKey key, size_t workers)
    : key_(std::move(key)), context_(static_cast<int>(1 + workers / kWorkersPerIoThread)) {
  const int number = ++contexts % 1000;
  context_.set(zmq::ctxopt::thread_name_prefix, number);
  zmq::socket_t requests = NewSocket(zmq::socket_type::rep);
  requests.bind("inproc://zeromq.zap.01");
  authenticator_ = std::thread(&SecureContext::Authenticate, this, std::move(requests));
  // The thread names itself once it runs.
  for (int looks = 0; io_thread_ == 0 && looks < kLooksForThread; ++looks) {
    std::this_thread::sleep_for(std::chrono::microseconds(50 * looks));
    io_thread_ = ThreadNamed(Text(number, "/ZMQbg/IO/0"));
  }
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

void SecureContext::Listen(zmq::socket_t& socket, const Interface& interface) const {
  const bool is_ipv6 = interface.host.find(':') != std::string::npos;
  const std::string host = is_ipv6 ? Text("[", interface.host, "]") : interface.host;
  socket.set(zmq::sockopt::curve_server, true);
  socket.set(zmq::sockopt::curve_secretkey, key_.secret_key);
  socket.set(zmq::sockopt::zap_domain, "rubato");
  socket.set(zmq::sockopt::backlog, kBacklog);
  socket.set(zmq::sockopt::ipv6, is_ipv6);
  const int ports = interface.last_port - interface.first_port + 1;
  for (int tries = 1;; ++tries) {
    const int port = interface.first_port + (tries - 1) % ports;
    try {
      return DespiteSignals(
          [&] { socket.bind(Text(kScheme, host, ":", port == 0 ? "*" : Text(port))); });
    } catch (const zmq::error_t& error) {
      if (error.num() != EADDRINUSE || tries == kTriesForPort * ports) {
        throw InputError("cannot listen on ", host, ":", interface.first_port,
                         ports > 1 ? Text("-", interface.last_port) : "", ": ", error.what());
      }
    }
    if (tries % ports == 0) std::this_thread::sleep_for(kPauseForPort);
  }
}

zmq::socket_t SecureContext::Listen(const Interface& interface, zmq::socket_type type) {
  zmq::socket_t socket = NewSocket(type);
  Listen(socket, interface);
  return socket;
}

void SecureContext::Connect(zmq::socket_t& socket, const std::string& address) const {
  socket.set(zmq::sockopt::curve_serverkey, key_.public_key);
  socket.set(zmq::sockopt::curve_publickey, key_.public_key);
  socket.set(zmq::sockopt::curve_secretkey, key_.secret_key);
  socket.set(zmq::sockopt::ipv6, IsIpv6(address));
  DespiteSignals([&] { socket.connect(Text(kScheme, address)); });
}

zmq::socket_t SecureContext::Connect(const std::string& address, zmq::socket_type type) {
  zmq::socket_t socket = NewSocket(type);
  Connect(socket, address);
  return socket;
}

zmq::socket_t SecureContext::Connect(const std::string& address, zmq::socket_type type,
                                     zmq::socket_t& failures) {
  constexpr int kFailures = ZMQ_EVENT_HANDSHAKE_FAILED_AUTH | ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL |
                            ZMQ_EVENT_HANDSHAKE_FAILED_NO_DETAIL;
  const std::string monitor = "inproc://failures-" + address;
  zmq::socket_t socket = NewSocket(type);
  if (zmq_socket_monitor(socket.handle(), monitor.c_str(), kFailures) != 0) throw zmq::error_t();
  failures = NewSocket(zmq::socket_type::pair);
  failures.connect(monitor);
  Connect(socket, address);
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

void SecureContext::KeepIoOnThisCore() {
  const int core = sched_getcpu();
  if (core < 0 || core >= CPU_SETSIZE || std::exchange(io_core_, core) == core) return;

  cpu_set_t cores = {};
  CPU_SET(core, &cores);
  if (io_thread_ != 0) sched_setaffinity(io_thread_, sizeof cores, &cores);
}

void SecureContext::LetIoRoam() {
  cpu_set_t cores = {};
  if (std::exchange(io_core_, -1) < 0 || io_thread_ == 0 ||
      sched_getaffinity(0, sizeof cores, &cores) != 0)
    return;
  sched_setaffinity(io_thread_, sizeof cores, &cores);
}

std::chrono::nanoseconds SecureContext::IoTime() const {
  // Linux numbers a thread's clock so. pthread_getcpuclockid would need its handle.
  constexpr uint32_t kOfThread = 6;
  timespec used = {};
  if (io_thread_ != 0)
    clock_gettime(static_cast<clockid_t>(~static_cast<uint32_t>(io_thread_) << 3 | kOfThread),
                  &used);
  return std::chrono::seconds(used.tv_sec) + std::chrono::nanoseconds(used.tv_nsec);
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
