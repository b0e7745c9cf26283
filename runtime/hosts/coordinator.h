#ifndef RUBATO_RUNTIME_HOSTS_COORDINATOR_H_
#define RUBATO_RUNTIME_HOSTS_COORDINATOR_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "runtime/drivers/remote_processes.h"
#include "runtime/hosts/address.h"
#include "runtime/hosts/hostfile.h"
#include "runtime/hosts/launcher.h"
#include "runtime/hosts/registrar.h"
#include "runtime/run/options.h"
#include "runtime/system/child_process.h"

namespace rubato::internal {

// The flags that bring in other machines.
struct HostFlags {
  void Declare(Parameters& flags);
  bool ExpectOthers() const { return hosts || await > 0; }
  // Under a launcher, these two make PMIx needless.
  bool SayWhereToMeet() const {
    return key && coordinator && Address::Parse(*coordinator).port != 0;
  }

  std::optional<std::string> hosts;
  std::string ssh = "ssh";
  uint32_t await = 0;
  std::optional<std::string> coordinator;
  std::optional<std::string> key;
  std::string timeout = "10s";
};

// The first process of a run on several machines. The others come to it: through ssh, from a
// launcher, or by hand. It hands out the work, and takes no part in the traffic between them.
class Coordinator final : public RemoteProcesses {
 public:
  // Throws InputError. Nothing is started before the first Gather.
  Coordinator(HostFlags flags, const Options& options, std::optional<Rank> rank);
  ~Coordinator() override;

  Layout Gather(const Job& job, Observer& observer) override;
  void Run(const Launch& launch, const Checkpoint& from) override;

 private:
  void Invite(const Job& job, Observer& observer);
  void StartHost(size_t seat, const RunKey& key);

  const HostFlags flags_;
  const std::optional<Rank> rank_;
  const std::chrono::nanoseconds timeout_;
  const Address address_;
  const size_t default_threads_;
  std::string interface_;
  Layout own_;               // This process alone.
  std::vector<Host> hosts_;  // Those that it starts.

  std::optional<SecureContext> context_;
  std::vector<std::unique_ptr<ChildProcess>> shells_;
  std::optional<Registrar> registrar_;
  std::vector<Registrar::Member> members_;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_HOSTS_COORDINATOR_H_
