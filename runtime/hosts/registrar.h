#ifndef RUBATO_RUNTIME_HOSTS_REGISTRAR_H_
#define RUBATO_RUNTIME_HOSTS_REGISTRAR_H_

#include <atomic>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <map>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "transport/curve.h"

namespace rubato::wire {
class Order;
class Status;
}  // namespace rubato::wire

namespace rubato::internal {

// The coordinator's end of hosts.proto: it admits processes, gives them their assignments, and
// notices their silence. It answers on a thread of its own, whatever else the coordinator is doing.
class Registrar {
 public:
  using Clock = std::chrono::steady_clock;

  struct Member {
    uint64_t token = 0;
    std::string name;
    uint32_t seat = 0;
    size_t threads = 1;
    double speed = 1;
  };

  // It admits the first `seats` processes that pass the `audition`.
  Registrar(SecureContext& context, const std::string& host, int port, Clock::duration timeout,
            size_t seats, size_t default_threads, std::string audition);
  // Dismisses all, and waits a moment for them to hear it.
  ~Registrar();

  int port() const { return port_; }
  // There are none until every seat is taken. After that, they are those that are left, by seat.
  std::optional<std::vector<Member>> Members();
  // Who was refused or has left since the last call, and why.
  std::vector<std::string> TakeNews();

  // Makes `members` the processes from 1 on of the attempt that is numbered `run`.
  void Assign(uint64_t run, std::string assignment, std::vector<Member> members);
  // Each one's addresses, once all are ready.
  std::optional<std::vector<std::vector<std::string>>> Addresses();
  void Start(std::vector<std::string> addresses);
  // Process `listener` no longer hears `silent`, so one of them has to go.
  void Separate(size_t listener, size_t silent);
  // Throws ProcessLost if one of the members is gone, or another exception with its failure.
  void Check();

 private:
  struct Entry : Member {
    Clock::time_point heard;
    bool seated = false;
    std::optional<std::string> refusal;
    std::optional<std::vector<std::string>> addresses;
    std::string failure;
  };
  struct Posting {
    uint64_t number = 0;
    std::string bytes;
  };

  void Serve(zmq::socket_t socket);
  void Answer(const wire::Status& status, wire::Order& order);
  void Consider(Entry& candidate, const wire::Status& status);
  void Instruct(Entry& member, const wire::Status& status, wire::Order& order);
  static void Post(const Posting& posting, const wire::Status& status, wire::Order& order);
  void SeparateLocked(size_t listener, size_t silent);
  void Drop(Entry& entry, const std::string& cause);

  const std::string host_;
  const Clock::duration timeout_;
  const size_t seats_;
  const size_t default_threads_;
  const Posting audition_;
  int port_ = 0;

  std::mutex mutex_;
  std::map<uint64_t, Entry> entries_;  // By token.
  std::vector<std::string> news_;
  bool full_ = false;
  std::optional<Clock::time_point> dismissed_;
  Posting assignment_;
  std::vector<Member> assigned_;
  std::vector<std::string> addresses_;
  std::thread thread_;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_HOSTS_REGISTRAR_H_
