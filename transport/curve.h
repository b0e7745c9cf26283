#ifndef RUBATO_TRANSPORT_CURVE_H_
#define RUBATO_TRANSPORT_CURVE_H_

#include <sys/types.h>

#include <chrono>
#include <optional>
#include <string>
#include <thread>
#include <zmq.hpp>

namespace rubato::internal {

// The CURVE key pair of one run, in Z85. Every process of the run holds it.
struct RunKey {
  static RunKey Generate();
  static std::optional<RunKey> FromSecret(const std::string& secret_key);

  std::string public_key;
  std::string secret_key;
};

// Where to listen: at an IPv4 or IPv6 address, on the first free port of a range.
struct Interface {
  std::string host;
  int first_port = 0;  // With 0, any port will do.
  int last_port = first_port;
};

// A ZeroMQ context whose connections are encrypted, and open only to holders of the run's key.
class SecureContext {
 public:
  // It is for a process with so many `workers`.
  explicit SecureContext(RunKey key, size_t workers = 1);
  // Every socket must be closed first.
  ~SecureContext();

  // Throws if no port is free.
  zmq::socket_t Listen(const Interface& interface, zmq::socket_type type);
  // A socket to HOST:PORT. It queues without bound, so a send neither blocks nor drops, and it
  // reconnects by itself. What was on its way when a connection broke is lost.
  zmq::socket_t Connect(const std::string& address, zmq::socket_type type);
  // Likewise, and makes `failures` readable whenever a handshake fails.
  zmq::socket_t Connect(const std::string& address, zmq::socket_type type, zmq::socket_t& failures);
  // Sends a copy of `frame`, and first connects `socket` if it is empty or has given up. ZeroMQ
  // does not reconnect after an error of its protocol, such as a frame that does not decrypt.
  void Send(zmq::socket_t& socket, const std::string& address, zmq::message_t& frame,
            zmq::socket_type type);

  // The same in steps, for a socket that has options of its own, or that does both.
  zmq::socket_t NewSocket(zmq::socket_type type);
  void Listen(zmq::socket_t& socket, const Interface& interface) const;
  void Connect(zmq::socket_t& socket, const std::string& address) const;

  // Has ZeroMQ's thread run on the caller's core. To wake a thread on another core that is busy
  // costs far more. It is cheap unless the caller has moved. One thread at a time may call it.
  void KeepIoOnThisCore();
  void LetIoRoam();
  // The processor time that ZeroMQ's first thread has used.
  std::chrono::nanoseconds IoTime() const;

 private:
  // CURVE alone lets in any client that knows the public key. This answers ZeroMQ's
  // authentication requests (ZAP) until the context shuts down.
  void Authenticate(zmq::socket_t requests) const;

  RunKey key_;
  zmq::context_t context_;
  std::thread authenticator_;
  pid_t io_thread_ = 0;  // It stays 0 without /proc.
  int io_core_ = -1;
};

// HOST:PORT, of a socket that listens.
std::string AddressOf(const zmq::socket_t& socket);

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

// Neither blocks. Send returns false if the socket has nowhere to queue the frame.
bool SendFrame(zmq::socket_t& socket, zmq::message_t frame, bool more = false);
std::optional<zmq::message_t> ReceiveFrame(zmq::socket_t& socket);
// Sleeps until a frame can be received, or for `timeout`.
void AwaitFrame(zmq::socket_t& socket, std::chrono::milliseconds timeout);

}  // namespace rubato::internal

#endif  // RUBATO_TRANSPORT_CURVE_H_
