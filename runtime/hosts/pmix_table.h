#ifndef RUBATO_RUNTIME_HOSTS_PMIX_TABLE_H_
#define RUBATO_RUNTIME_HOSTS_PMIX_TABLE_H_

#include <chrono>
#include <optional>

#include "runtime/hosts/launcher.h"

namespace rubato::internal {

// Passes rank 0's invitation to all others, through the launcher's PMIx. Every rank calls it once,
// and only rank 0 with one. The launcher never sees the key: it is sealed for each receiver. Throws
// InputError if that fails, or if some rank does not call it within `wait`.
Invitation ShareThroughPmix(const Rank& rank, const std::optional<Invitation>& own,
                            std::chrono::nanoseconds wait);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_HOSTS_PMIX_TABLE_H_
