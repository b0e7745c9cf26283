#include "runtime/hosts/membership.h"

#include <algorithm>

#include "runtime/base/errors.h"
#include "runtime/hosts/host_flags.h"
#include "runtime/hosts/trial.h"
#include "runtime/system/machine.h"

namespace rubato::internal {
namespace {

using Standing = Membership::Entry::Standing;

constexpr const char* kFixed = "the model has objects that cannot move";

}  // namespace

void Membership::Consider(Entry& entry, const Member& member) {
  static_cast<Member&>(entry) = member;
  entry.standing = Standing::kCandidate;
  entry.is_newcomer = has_begun_;
  size_t processes = 1;
  size_t workers = own_threads_;
  for (const auto& [token, other] : entries_) {
    processes += other.is_present() ? 1 : 0;
    workers += other.is_present() ? other.threads : 0;
  }
  try {
    if (member.threads > kMaxThreads ||
        !(member.speed >= kLeastSpeed && member.speed <= kMostSpeed)) {
      throw InputError("its threads or its speed are out of range");
    }
    if (processes > kMaxProcesses || workers > kMaxRealWorkers) {
      throw InputError("a run may have ", kMaxProcesses, " processes and ", kMaxRealWorkers,
                       " workers");
    }
    // The run must not fail for its sake.
    if (entry.is_newcomer) ReserveDescriptors(processes, "one more host");
  } catch (const InputError& error) {
    Drop(entry, Text("is refused: ", error.what()));
  }
}

void Membership::Pass(Entry& candidate, std::optional<std::vector<uint64_t>> trial) {
  if (has_begun_ && is_fixed_)
    return Drop(candidate, Text("is refused: the run is under way, and ", kFixed));
  if (!trial) return Admit(candidate);
  candidate.trial = std::move(*trial);
  candidate.standing = Standing::kUntried;
  if (!trial_) return;
  if (!TrialsAgree(candidate.trial, *trial_)) {
    return Drop(candidate,
                "is refused: it has another build, whose handlers give other results in a trial");
  }
  news_.push_back(Text("host ", Quoted(candidate.name), " has another build, ",
                       trial_->empty() ? "which cannot be tried, since a type never speculates"
                                       : "which agrees with this one in a short trial"));
  Admit(candidate);
}

void Membership::Admit(Entry& entry) {
  entry.standing = Standing::kMember;
  entry.is_newcomer = has_begun_;
  ++admitted_;
  if (has_begun_) news_.push_back(Text("host ", Quoted(entry.name), " joins"));
}

bool Membership::WantsTrial() const {
  return std::ranges::any_of(
      entries_, [](const auto& entry) { return entry.second.standing == Standing::kUntried; });
}

void Membership::SetTrial(std::vector<uint64_t> trial) {
  trial_ = std::move(trial);
  for (auto& [token, entry] : entries_) {
    if (entry.standing == Standing::kUntried) Pass(entry, std::move(entry.trial));
  }
}

void Membership::Leave(Entry& entry) {
  if (!entry.leaving) entry.leaving = Clock::now();
  if (entry.process != 0) return;
  entry.standing = Standing::kDismissed;
  news_.push_back(Text("host ", Quoted(entry.name), " has left"));
}

void Membership::Drop(Entry& entry, const std::string& cause) {
  entry.standing = Standing::kRefused;
  entry.refusal = Text("host ", Quoted(entry.name), " ", cause);
  if (entry.process == 0) news_.push_back(entry.refusal);  // Else it is among the losses.
}

void Membership::DropSilent(Clock::duration timeout) {
  const Clock::time_point now = Clock::now();
  for (auto& [token, entry] : entries_) {
    if (entry.is_present() && now - entry.heard > timeout)
      Drop(entry, Text("has not been heard from for ", InSeconds(timeout)));
  }
}

void Membership::DropLeavers() {
  for (Entry* entry : engaged_) {
    if (is_fixed_ && entry->is_present() && entry->leaving &&
        Clock::now() - *entry->leaving > std::chrono::seconds(1)) {
      Drop(*entry, Text("was told to leave, but ", kFixed));
    }
  }
}

bool Membership::DropNewcomers(const std::string& cause) {
  bool any = false;
  for (Entry* entry : engaged_) {
    if (!entry->is_newcomer) continue;
    entry->process = 0;
    Drop(*entry, cause);
    any = true;
  }
  return any;
}

void Membership::Separate(size_t listener, size_t silent) {
  if (std::max(listener, silent) > engaged_.size() || silent == listener || !Losses().empty())
    return;
  // The run did well without one that has just come.
  if (silent == 0 ||
      (listener != 0 && engaged_[listener - 1]->is_newcomer && !engaged_[silent - 1]->is_newcomer))
    std::swap(silent, listener);
  Drop(*engaged_[silent - 1],
       Text("is cut off from ",
            listener == 0 ? "the coordinator's workers" : Quoted(engaged_[listener - 1]->name),
            ", perhaps by a firewall (see --ports)"));
}

size_t Membership::candidates() const {
  return std::ranges::count_if(entries_, [](const auto& entry) {
    return entry.second.standing == Standing::kCandidate ||
           entry.second.standing == Standing::kUntried;
  });
}

bool Membership::Has(uint32_t seat) const {
  return std::ranges::any_of(entries_, [&](const auto& entry) {
    return entry.second.seat == seat &&
           (entry.second.is_present() || entry.second.standing == Standing::kDismissed);
  });
}

std::vector<Membership::Member> Membership::members() const {
  std::vector<Member> members;
  for (const auto& [token, entry] : entries_) {
    if (entry.standing == Standing::kMember) members.push_back(entry);
  }
  return members;
}

std::vector<Membership::Member> Membership::Engage() {
  Release();
  has_begun_ = true;
  for (auto& [token, entry] : entries_) {
    if (entry.standing == Standing::kMember) engaged_.push_back(&entry);
  }
  std::ranges::stable_sort(engaged_, {}, &Entry::seat);
  std::vector<Member> members;
  for (Entry* entry : engaged_) {
    members.push_back(*entry);
    entry->process = members.size();
  }
  return members;
}

void Membership::Release() {
  for (Entry* entry : std::exchange(engaged_, {})) {
    entry->process = 0;
    entry->is_newcomer = false;
    if (entry->leaving && entry->is_present()) Leave(*entry);
  }
}

bool Membership::WantsChange() const {
  return !is_fixed_ && (WantsTrial() || std::ranges::any_of(entries_, [](const auto& one) {
                          const Entry& entry = one.second;
                          return entry.standing == Standing::kMember &&
                                 (entry.process == 0 || entry.leaving);
                        }));
}

std::string Membership::Losses() const {
  std::string losses;
  for (const Entry* entry : engaged_) {
    if (!entry->is_present()) losses += Text(losses.empty() ? "" : ", and ", entry->refusal);
  }
  return losses;
}

}  // namespace rubato::internal
