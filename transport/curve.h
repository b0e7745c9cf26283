#ifndef RUBATO_TRANSPORT_CURVE_H_
#define RUBATO_TRANSPORT_CURVE_H_

#include <string>
#include <thread>
#include <zmq.hpp>

namespace rubato::internal {

// The CURVE key pair of one run, in Z85. Every process of the run holds it, in memory only.
struct RunKey {
  static RunKey Generate();

  std::string public_key;
  std::string secret_key;
};

// A ZeroMQ context whose connections are encrypted, and open only to holders of the run's key.
class SecureContext {
 public:
  explicit SecureContext(RunKey key);
  // Every socket must be closed first.
  ~SecureContext();

  // A PULL socket on a free port of the loopback interface.
  zmq::socket_t Listen();

  // A PUSH socket to `address`. It queues without bound, so a send neither blocks nor drops.
  zmq::socket_t Connect(const std::string& address);

 private:
  zmq::socket_t NewSocket(zmq::socket_type type);
  // CURVE alone lets in any client that knows the public key. This answers ZeroMQ's
  // authentication requests (ZAP) until the context shuts down.
  void Authenticate(zmq::socket_t requests) const;

  RunKey key_;
  zmq::context_t context_;
  std::thread authenticator_;
};

}  // namespace rubato::internal

#endif  // RUBATO_TRANSPORT_CURVE_H_
