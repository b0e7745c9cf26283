#ifndef RUBATO_RUNTIME_HOSTS_LAUNCHER_H_
#define RUBATO_RUNTIME_HOSTS_LAUNCHER_H_

#include <cstddef>
#include <optional>
#include <string>

#include "transport/curve.h"

// Running as one of the processes that mpirun or srun starts.
namespace rubato::internal {

struct Rank {
  size_t rank;
  size_t size;
};

// There is none unless a launcher has started several processes.
std::optional<Rank> RankFromLauncher();

// What a process needs to join a run.
struct Invitation {
  std::string coordinator;  // HOST:PORT
  RunKey key;
};

// Passes rank 0's invitation to all others, through the launcher's PMIx. Every rank calls it once,
// and only rank 0 with one. The launcher never sees the key: it is sealed for each receiver. Throws
// InputError if there is no PMIx.
Invitation ShareInvitation(const Rank& rank, const std::optional<Invitation>& own);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_HOSTS_LAUNCHER_H_
