#ifndef RUBATO_RUNTIME_ERRANDS_FORKS_H_
#define RUBATO_RUNTIME_ERRANDS_FORKS_H_

#include <chrono>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "runtime/base/descriptor.h"
#include "runtime/errands/errand.h"
#include "runtime/system/child_process.h"

namespace rubato::internal {

// Does errands side by side, each in a fork of this process. So a model's global variables and
// crashes stay its own.
class Forks {
 public:
  struct Ended {
    uint64_t id;
    std::string receipt;  // Serialized.
    bool was_killed;      // From outside, as for want of memory. The receipt then only says so.
  };

  size_t size() const { return running_.size(); }
  bool Has(uint64_t id) const { return running_.contains(id); }

  void Start(uint64_t id, const Brief& brief, const Errand& errand, bool away);
  // Waits up to `patience` for the first to end.
  std::vector<Ended> TakeEnded(std::chrono::milliseconds patience);
  // Ends those whose id `is_wanted` does not accept.
  template <typename IsWanted>
  void Keep(IsWanted is_wanted) {
    std::erase_if(running_, [&](const auto& entry) { return !is_wanted(entry.first); });
  }

 private:
  struct Fork {
    Fork(const Brief& brief, const Errand& errand, bool away);

    Descriptor receipt;  // A file in memory.
    ChildProcess child;
  };

  std::map<uint64_t, Fork> running_;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_ERRANDS_FORKS_H_
