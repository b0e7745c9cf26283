#ifndef RUBATO_RUNTIME_HOSTS_REGISTRAR_H_
#define RUBATO_RUNTIME_HOSTS_REGISTRAR_H_

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <utility>
#include <vector>

#include "runtime/hosts/assignment.h"
#include "runtime/hosts/errand_book.h"
#include "runtime/hosts/membership.h"
#include "transport/curve.h"

namespace rubato::wire {
class Order;
class Status;
}  // namespace rubato::wire

namespace rubato::internal {

// The coordinator's end of hosts.proto: it hears from the other processes, keeps their Membership,
// and gives them their assignments. It answers on a thread of its own, whatever else the
// coordinator is doing.
class Registrar {
 public:
  using Clock = Membership::Clock;

  struct Terms {
    Interface own;
    Interface of_mesh;  // The ports for all processes, and the host for those on this machine.
    Clock::duration timeout;
    size_t own_threads;
    size_t default_threads;
  };

  // Throws InputError if it cannot listen.
  Registrar(SecureContext& context, Terms terms);
  // Dismisses all, and waits a moment for them to hear it.
  ~Registrar();

  int port() const { return port_; }

  // Calls `use` with the membership, while nothing else changes it.
  template <typename Use>
  auto With(Use use) {
    const std::lock_guard lock(mutex_);
    return std::invoke(use, membership_);
  }

  // Likewise, with the errands and the membership.
  template <typename Use>
  auto WithErrands(Use use) {
    const std::lock_guard lock(mutex_);
    return use(errands_, std::as_const(membership_));
  }

  // Candidates wait until there is one.
  void SetAudition(Posting audition);

  // Gives the engaged their assignments, for the attempt that is numbered `run`.
  void Assign(uint64_t run, std::vector<Posting> assignments);
  // Their addresses, once all are ready.
  std::optional<std::vector<std::string>> Addresses();
  void Start(std::vector<std::string> addresses);
  // Throws ProcessLost if one of them is gone, or another exception with its failure.
  void Check();
  // Ends the attempt.
  void Release();

 private:
  // What the attempt has asked of an engaged process, and heard from it.
  struct Task {
    Posting assignment;
    std::optional<std::string> address{};
  };

  void Serve(zmq::socket_t socket);
  void Answer(const wire::Status& status, wire::Order& order);
  void Audition(Membership::Entry& candidate, const wire::Status& status, wire::Order& order);
  void Instruct(Membership::Entry& member, const wire::Status& status, wire::Order& order);

  const Terms terms_;
  const uint64_t build_;
  const uint64_t audition_number_;
  int port_ = 0;

  std::mutex mutex_;
  Membership membership_;
  Posting audition_;
  ErrandBook errands_;
  std::optional<Clock::time_point> dismissed_;
  uint64_t run_ = 0;
  std::vector<Task> tasks_;  // By process, from 1 on.
  std::vector<std::string> addresses_;
  std::optional<std::string> failure_;

  std::thread thread_;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_HOSTS_REGISTRAR_H_
