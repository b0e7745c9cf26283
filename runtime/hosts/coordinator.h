#ifndef RUBATO_RUNTIME_HOSTS_COORDINATOR_H_
#define RUBATO_RUNTIME_HOSTS_COORDINATOR_H_

#include <chrono>
#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "runtime/drivers/remote_processes.h"
#include "runtime/hosts/address.h"
#include "runtime/hosts/host_flags.h"
#include "runtime/hosts/hostfile.h"
#include "runtime/hosts/launcher.h"
#include "runtime/hosts/login.h"
#include "runtime/hosts/registrar.h"
#include "runtime/run/options.h"

namespace rubato::internal {

// The first process of a run on several machines. The others come to it: through ssh, from a
// launcher, or by hand. It hands out the work, and takes no part in the traffic between them.
class Coordinator final : public RemoteProcesses {
 public:
  // It invites the other ranks of a `meeting` at once. Nothing else is started before the first
  // Gather. Throws InputError.
  Coordinator(HostFlags flags, const Options& options, std::optional<Meeting> meeting);
  ~Coordinator() override;

  Layout Gather(const Job& job, bool objects_move, Observer& observer) override;
  void Release() override { registrar_->Release(); }
  bool RefuseNewcomers(const std::string& reason) override;
  void Run(const Launch& launch, const Checkpoint& from) override;

  // For an experiment, in place of Run: after Gather and Release, the others do errands.
  template <typename Use>
  auto WithErrands(Use use) {
    return registrar_->WithErrands(use);
  }
  // Call it now and then meanwhile, to admit newcomers and tell of losses.
  void Tend(const Job& job, Observer& observer) {
    TryOtherBuilds(job);
    TellNews(observer);
  }
  // How many errands this machine is to do at once.
  size_t OwnSlots() const { return own_.weights.front() > 0 ? own_.workers() : 0; }

 private:
  size_t seats() const {
    return hosts_.size() + flags_.await + (meeting_ ? meeting_->rank().size - 1 : 0);
  }
  std::string PublicAddress() const;

  void PlaceOwnProcess();
  void Listen();
  void StartHost();
  // Starts hosts and talks to them, for a moment. Returns whether any got further.
  bool TendLogins();
  void AwaitSeats(const Job& job, Observer& observer);
  [[noreturn]] void GiveUp();
  void TryOtherBuilds(const Job& job);
  void TellNews(Observer& observer);

  const HostFlags flags_;
  const std::optional<Meeting> meeting_;
  const std::chrono::nanoseconds timeout_;
  const std::chrono::nanoseconds wait_;
  const Address address_;
  const size_t default_threads_;
  Interface interface_;      // Of its workers.
  Layout own_;               // This process alone.
  std::vector<Host> hosts_;  // Those that it starts, by seat.
  std::optional<RunKey> key_;
  std::optional<Program> program_;
  std::optional<SecureContext> context_;
  std::deque<Login> logins_;  // By seat.
  std::optional<Registrar> registrar_;
  bool has_gathered_ = false;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_HOSTS_COORDINATOR_H_
