#ifndef RUBATO_RUNTIME_HOSTS_ERRAND_DESK_H_
#define RUBATO_RUNTIME_HOSTS_ERRAND_DESK_H_

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <utility>

#include "runtime/errands/forks.h"
#include "runtime/hosts/assignment.h"

namespace rubato::internal {

// A joined process's end of the ErrandBook: it does the errands that each order lists, and sends
// back their receipts.
class ErrandDesk {
 public:
  // With none, it begins no errand.
  void SetBrief(std::optional<Brief> brief) { brief_ = std::move(brief); }
  bool is_busy() const { return forks_.size() != 0; }

  // Each returns whether it has something new to send.
  bool Obey(const wire::Order& order);
  bool Look();

  void AddTo(wire::Status& status) const;

 private:
  struct Outgoing {
    std::string receipt;
    size_t received_bytes = 0;
  };

  std::optional<Brief> brief_;
  Forks forks_;
  std::map<uint64_t, Outgoing> done_;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_HOSTS_ERRAND_DESK_H_
