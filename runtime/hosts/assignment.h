#ifndef RUBATO_RUNTIME_HOSTS_ASSIGNMENT_H_
#define RUBATO_RUNTIME_HOSTS_ASSIGNMENT_H_

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/checkpoint/checkpoint.h"
#include "runtime/drivers/launch.h"

namespace rubato::wire {
class Order;
class Status;
}  // namespace rubato::wire

namespace rubato::internal {

// The most that one frame carries of an assignment, or of receipts.
inline constexpr size_t kPostedBytes = size_t{256} << 10;

// The bytes of an assignment, in pieces that it may share with others.
struct Posting {
  size_t size() const;
  // Names it in the order as assignment `number`, with the piece that the status asks for.
  void Post(uint64_t number, const wire::Status& status, wire::Order& order) const;

  std::vector<std::shared_ptr<const std::string>> pieces;
};

// What the coordinator asks of a joined process. With no processes in the layout, it is an
// audition: to build the job, check its fingerprint, and if its build differs, run a trial.
struct Assignment {
  static Posting Audition(const Job& job);
  // One for each process but the first.
  static std::vector<Posting> Of(const Launch& launch, const Checkpoint& from);
  // Throws InputError.
  static Assignment Parse(std::string bytes);

  Layout layout;
  Setup setup;
  bool traces = false;
  uint64_t build = 0;  // The coordinator's.
  Checkpoint from;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_HOSTS_ASSIGNMENT_H_
