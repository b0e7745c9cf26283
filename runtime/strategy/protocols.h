#ifndef RUBATO_RUNTIME_STRATEGY_PROTOCOLS_H_
#define RUBATO_RUNTIME_STRATEGY_PROTOCOLS_H_

#include <map>
#include <memory>
#include <string>

#include "runtime/input/parameter_set.h"
#include "runtime/strategy/strategy.h"

namespace rubato::internal {

using Protocols = std::map<std::string, std::unique_ptr<Protocol>>;

// Makes one of each protocol in this program, and adds its flags to `flags`, which then point into
// it. Throws InputError.
[[nodiscard]] Protocols DeclareProtocols(ParameterSet& flags);

// The name of Rubato's own sequential protocol, by which all others are judged. It is "sequential"
// unless a user's protocol has taken that name.
std::string ReferenceProtocol();

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_STRATEGY_PROTOCOLS_H_
