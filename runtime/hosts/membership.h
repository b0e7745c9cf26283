#ifndef RUBATO_RUNTIME_HOSTS_MEMBERSHIP_H_
#define RUBATO_RUNTIME_HOSTS_MEMBERSHIP_H_

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "runtime/drivers/layout.h"

namespace rubato::internal {

// Which processes belong to a run. One that asks to join is a *candidate* until it has passed its
// audition. It is then a *member*, until it leaves or is lost. The members that an attempt at the
// run counts on are *engaged*.
class Membership {
 public:
  using Clock = std::chrono::steady_clock;

  struct Member {
    uint64_t token = 0;
    std::string name;
    uint32_t seat = 0;
    size_t threads = 1;
    double speed = 1;
    Layout::Site site{};
  };

  struct Entry : Member {
    enum class Standing { kNew, kCandidate, kUntried, kMember, kDismissed, kRefused };

    bool is_present() const {
      return standing != Standing::kNew && standing < Standing::kDismissed;
    }

    Standing standing = Standing::kNew;
    std::string refusal;
    std::vector<uint64_t> trial;  // While it is untried.
    Clock::time_point heard;
    size_t process = 0;  // While it is engaged.
    bool is_newcomer =
        false;  // It came after the run had begun, and has not yet seen an attempt out.
    std::optional<Clock::time_point> leaving;  // Since when.
  };

  // The coordinator has `own_threads` that count against the limit on workers.
  explicit Membership(size_t own_threads) : own_threads_(own_threads) {}

  // Any that has not been heard from is new.
  Entry& operator[](uint64_t token) { return entries_[token]; }

  // Makes a new entry a candidate, if the run has room for it.
  void Consider(Entry& entry, const Member& member);
  // It has built the model. With a `trial`, its build is not the coordinator's.
  void Pass(Entry& candidate, std::optional<std::vector<uint64_t>> trial);
  // It is dismissed as soon as it is not engaged.
  void Leave(Entry& entry);
  // `cause` follows its name.
  void Drop(Entry& entry, const std::string& cause);
  void DropSilent(Clock::duration timeout);
  // Process `listener` no longer hears `silent`, so one of them has to go.
  void Separate(size_t listener, size_t silent);

  // The run cannot move its objects, so none may join it or leave it in the midst.
  void Fix() { is_fixed_ = true; }
  // Those that want to leave such a run are lost. They are kept for a moment, since their signal
  // may also be on its way to the coordinator, which needs them for its last checkpoint.
  void DropLeavers();
  // Returns whether any was engaged.
  bool DropNewcomers(const std::string& cause);

  bool WantsTrial() const;
  // Gives the coordinator's own.
  void SetTrial(std::vector<uint64_t> trial);

  // How many have ever been members, how many are candidates, and whether one that is present or
  // has been a member has this seat.
  size_t admitted() const { return admitted_; }
  size_t candidates() const;
  bool Has(uint32_t seat) const;
  std::vector<Member> members() const;

  // Makes the members, by seat, the processes from 1 on of an attempt, and returns them.
  std::vector<Member> Engage();
  void Release();
  // Whether the attempt should end, for members to join or leave.
  bool WantsChange() const;
  // What became of the engaged that are gone, or nothing.
  std::string Losses() const;

  // Who came, left or was refused since the last call.
  std::vector<std::string> TakeNews() { return std::exchange(news_, {}); }

 private:
  void Admit(Entry& entry);

  const size_t own_threads_;
  std::map<uint64_t, Entry> entries_;  // By token.
  std::vector<Entry*> engaged_;
  std::optional<std::vector<uint64_t>> trial_;
  std::vector<std::string> news_;
  size_t admitted_ = 0;
  bool has_begun_ = false;
  bool is_fixed_ = false;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_HOSTS_MEMBERSHIP_H_
