#ifndef RUBATO_RUNTIME_HOSTS_ERRAND_BOOK_H_
#define RUBATO_RUNTIME_HOSTS_ERRAND_BOOK_H_

#include <cstdint>
#include <deque>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "runtime/hosts/assignment.h"
#include "runtime/hosts/membership.h"

namespace rubato::internal {

// The errands that the coordinator has given to other hosts. A member does as many at once as it
// has threads.
class ErrandBook {
 public:
  using Entry = std::pair<uint64_t, std::string>;  // An id, and an errand or a receipt.

  bool is_open() const { return brief_number_ != 0; }
  // Replaces the brief. Errands that have begun go on under the old one.
  void SetBrief(std::string brief);

  // How many more the members could begin now, and how many they can do at once.
  size_t Room(const Membership& membership) const;
  static size_t Slots(const Membership& membership);
  void Add(uint64_t id, std::string errand) { unplaced_.emplace_back(id, std::move(errand)); }

  void Answer(const Membership::Member& member, const wire::Status& status, wire::Order& order);

  std::vector<Entry> TakeReceipts() { return std::exchange(receipts_, {}); }
  // The ids of those whose host is gone, or for which none is left.
  std::vector<uint64_t> TakeLost(const Membership& membership);

 private:
  struct Placed {
    uint64_t token;
    std::string errand;
    std::string receipt{};  // So far.
  };

  uint64_t brief_number_ = 0;
  Posting brief_;
  std::deque<Entry> unplaced_;
  std::map<uint64_t, Placed> placed_;
  std::vector<Entry> receipts_;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_HOSTS_ERRAND_BOOK_H_
