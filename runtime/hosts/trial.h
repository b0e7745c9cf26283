#ifndef RUBATO_RUNTIME_HOSTS_TRIAL_H_
#define RUBATO_RUNTIME_HOSTS_TRIAL_H_

#include <cstdint>
#include <span>
#include <vector>

#include "runtime/model/internal/blueprint.h"

namespace rubato::internal {

// A *trial* shows whether two builds of a model have the same handlers, as far as a short run can.
// It is the digest of all that the first 1, 2, 4, ... events did, for as many as take a second or
// two, and then that of Finish if the run has ended. It uses up the blueprint's first states.
//
// It is empty if a type never speculates, since such handlers may not run twice.
std::vector<uint64_t> RunTrial(Blueprint& blueprint);

// Whether they agree as far as both go.
bool TrialsAgree(std::span<const uint64_t> one, std::span<const uint64_t> other);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_HOSTS_TRIAL_H_
