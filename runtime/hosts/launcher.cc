#include "runtime/hosts/launcher.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>

#include "absl/strings/numbers.h"
#include "runtime/base/descriptor.h"
#include "runtime/base/errors.h"
#include "runtime/drivers/layout.h"
#include "runtime/hosts/address.h"
#include "runtime/hosts/key_file.h"
#include "runtime/hosts/pmix_table.h"

namespace rubato::internal {
namespace {

std::optional<size_t> NumberIn(const char* variable) {
  const char* text = std::getenv(variable);
  size_t number = 0;
  return text != nullptr && absl::SimpleAtoi(text, &number) ? std::optional(number) : std::nullopt;
}

// `srun --pty bash` starts the shell on one rank only. An srun from there passes the variable on,
// but not the terminal.
bool IsInShellOfSrun() {
  return std::getenv("SLURM_PTY_PORT") != nullptr && NumberIn("SLURM_TASK_PID") != getpid() &&
         Descriptor(open("/dev/tty", O_RDONLY | O_CLOEXEC)).get() >= 0;
}

}  // namespace

std::optional<Rank> RankFromLauncher() {
  // Open MPI, MPICH, and srun. A batch script of Slurm's has a rank too, but no step.
  for (const auto& [rank_name, size_name] :
       {std::pair("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
        std::pair("PMI_RANK", "PMI_SIZE"), std::pair("SLURM_PROCID", "SLURM_STEP_NUM_TASKS")}) {
    const std::optional<size_t> rank = NumberIn(rank_name);
    const std::optional<size_t> size = NumberIn(size_name);
    if (!rank || !size) continue;
    const bool is_srun =
        *rank == NumberIn("SLURM_PROCID") && *size == NumberIn("SLURM_STEP_NUM_TASKS");
    if (*size < 2 || (is_srun && IsInShellOfSrun())) break;
    Rank found{*rank, *size};
    if (const size_t cores = NumberIn("SLURM_CPUS_PER_TASK").value_or(0); is_srun && cores > 0) {
      found.cores = std::min({cores, kMaxThreads, std::max<size_t>(1, kMaxRealWorkers / *size)});
    }
    return found;
  }
  return std::nullopt;
}

std::optional<Meeting> Meeting::Of(const Rank& rank, const HostFlags& flags, bool may_guess) {
  const auto by = [&](Way way, std::string path) {
    if (rank.size > kMaxProcesses) {
      throw InputError("a run may have ", kMaxProcesses,
                       " processes; start one a host, with --threads");
    }
    return Meeting(rank, flags, way, std::move(path));
  };
  if (flags.key && flags.coordinator && Address::Parse(*flags.coordinator).port != 0)
    return by(Way::kFlags, *flags.key);
  if (std::getenv("PMIX_NAMESPACE") != nullptr) return by(Way::kPmix, "");
  const char* home = std::getenv("HOME");
  const std::optional<size_t> job = NumberIn("SLURM_JOB_ID");
  const std::optional<size_t> step = NumberIn("SLURM_STEP_ID");
  if (!may_guess || home == nullptr || !job || !step) return std::nullopt;
  return by(Way::kFile, Text(home, "/.rubato-step-", *job, ".", *step, ".",
                             NumberIn("SLURM_RESTART_COUNT").value_or(0)));
}

void Meeting::Invite(const Invitation& invitation) const {
  if (way_ == Way::kPmix) ShareThroughPmix(rank_, invitation, flags_.Wait());
  if (way_ == Way::kFile)
    WritePrivateFile(path_, Text(KeyText(invitation.key), invitation.coordinator, "\n"));
}

void Meeting::Withdraw() const {
  if (way_ == Way::kFile) unlink(path_.c_str());
}

Invitation Meeting::Await() const {
  if (way_ == Way::kPmix) return ShareThroughPmix(rank_, std::nullopt, flags_.Wait());
  if (!AwaitFile(path_, flags_.Wait())) {
    throw InputError("rank ", rank_.rank, " has not seen rank 0 write the key ", path_, " within ",
                     InSeconds(flags_.Wait()),
                     "; the ranks need a folder that they share, or srun --mpi=pmix");
  }
  Invitation invitation{flags_.coordinator.value_or(""), ReadKey(path_)};
  if (way_ == Way::kFile) {
    std::ifstream in(path_);
    std::getline(std::getline(in, invitation.coordinator), invitation.coordinator);
  }
  return invitation;
}

}  // namespace rubato::internal
