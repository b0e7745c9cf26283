#ifndef RUBATO_RUNTIME_HOSTS_HEARTBEAT_H_
#define RUBATO_RUNTIME_HOSTS_HEARTBEAT_H_

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "transport/curve.h"

namespace rubato::internal {

// Beats between every two processes, to find a pair that cannot reach each other though the
// coordinator hears both. It beats on a thread that runs no events, so a long one cannot stop
// it.
class Heartbeat {
 public:
  using Clock = std::chrono::steady_clock;

  Heartbeat(SecureContext& context, const std::string& host, uint64_t run, size_t process)
      : context_(context), inbound_(context.Listen(host)), run_(run), process_(process) {}

  std::string address() const { return AddressOf(inbound_); }
  // `addresses` are those of all heartbeats.
  void Join(std::span<const std::string> addresses);
  // Call it many times a second. Returns a process that has been silent for well over `timeout`.
  std::optional<size_t> Beat(Clock::duration timeout);

 private:
  SecureContext& context_;
  zmq::socket_t inbound_;
  uint64_t run_;
  size_t process_;
  std::map<std::string, zmq::socket_t> others_;  // By address.
  std::vector<Clock::time_point> heard_;
  Clock::time_point next_beat_;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_HOSTS_HEARTBEAT_H_
