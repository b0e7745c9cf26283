#ifndef RUBATO_RUNTIME_HOSTS_LAUNCHER_H_
#define RUBATO_RUNTIME_HOSTS_LAUNCHER_H_

#include <cstddef>
#include <optional>
#include <string>
#include <utility>

#include "runtime/hosts/host_flags.h"
#include "transport/curve.h"

namespace rubato::internal {

// One of the processes that a *launcher*, such as mpirun or srun, has started.
struct Rank {
  size_t rank;
  size_t size;
  std::optional<size_t> cores{};  // That the launcher was asked to give each.
};

// There is none unless a launcher has started several processes.
std::optional<Rank> RankFromLauncher();

// What a process needs to join a run.
struct Invitation {
  std::string coordinator;  // HOST:PORT
  RunKey key;
};

inline constexpr const char* kIfRanksAreLate =
    "; give a longer --wait, or --launcher=false for a run of its own";

// How rank 0 gets its invitation to the other ranks. Its functions throw InputError.
class Meeting {
 public:
  // There is none if they have no way to meet. With `may_guess`, Slurm's ranks count on a home
  // folder that they share.
  static std::optional<Meeting> Of(const Rank& rank, const HostFlags& flags, bool may_guess);

  const Rank& rank() const { return rank_; }

  // For rank 0. It withdraws the invitation once all have it, or when it gives up.
  void Invite(const Invitation& invitation) const;
  void Withdraw() const;

  // For the others.
  Invitation Await() const;

 private:
  enum class Way { kFlags, kPmix, kFile };

  Meeting(const Rank& rank, HostFlags flags, Way way, std::string path)
      : rank_(rank), flags_(std::move(flags)), way_(way), path_(std::move(path)) {}

  Rank rank_;
  HostFlags flags_;
  Way way_;
  std::string path_;  // Of the file with the key.
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_HOSTS_LAUNCHER_H_
