#ifndef RUBATO_TOOLS_CONFORMANCE_FLAGS_H_
#define RUBATO_TOOLS_CONFORMANCE_FLAGS_H_

#include <cstdint>
#include <string>
#include <vector>

namespace rubato::conformance {

// The flags that choose a protocol. Each of its own has its default, one of its words, or a value
// that it accepts, as `seed` decides.
std::vector<std::string> FlagsOfProtocol(const std::string& name, uint64_t seed);

}  // namespace rubato::conformance

#endif  // RUBATO_TOOLS_CONFORMANCE_FLAGS_H_
