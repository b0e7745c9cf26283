#ifndef RUBATO_TRANSPORT_CURVE_H_
#define RUBATO_TRANSPORT_CURVE_H_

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

// A ZeroMQ context whose connections are encrypted, and open only to holders of the run's key.
class SecureContext {
 public:
  explicit SecureContext(RunKey key);
  // Every socket must be closed first.
  ~SecureContext();

  // A socket on `host`, which is an IPv4 address. Port 0 picks a free one.
  zmq::socket_t Listen(const std::string& host, int port = 0,
                       zmq::socket_type type = zmq::socket_type::pull);
  // A socket to HOST:PORT. It queues without bound, so a send neither blocks nor drops, and it
  // reconnects by itself. What was on its way when a connection broke is lost.
  zmq::socket_t Connect(const std::string& address, zmq::socket_type type = zmq::socket_type::push);
  // Likewise, and makes `failures` readable whenever a handshake fails.
  zmq::socket_t Connect(const std::string& address, zmq::socket_type type, zmq::socket_t& failures);
  // Sends a copy of `frame`, and first connects `socket` if it is empty or has given up. ZeroMQ
  // does not reconnect after an error of its protocol, such as a frame that does not decrypt.
  void Send(zmq::socket_t& socket, const std::string& address, zmq::message_t& frame,
            zmq::socket_type type = zmq::socket_type::push);

 private:
  zmq::socket_t NewSocket(zmq::socket_type type);
  zmq::socket_t NewClient(zmq::socket_type type);
  // CURVE alone lets in any client that knows the public key. This answers ZeroMQ's
  // authentication requests (ZAP) until the context shuts down.
  void Authenticate(zmq::socket_t requests) const;

  RunKey key_;
  zmq::context_t context_;
  std::thread authenticator_;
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
