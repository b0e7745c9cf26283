#ifndef RUBATO_RUNTIME_INPUT_QUANTITIES_H_
#define RUBATO_RUNTIME_INPUT_QUANTITIES_H_

// The values of flags that have a unit. Each throws InputError, which names the flag.

#include <chrono>
#include <string>
#include <string_view>

namespace rubato::internal {

// As in 1.5s or 2m. A bare number is seconds. It is above 0.
std::chrono::nanoseconds ParseDuration(std::string_view flag, const std::string& text);
// Likewise, but it may be 0, and any other needs its unit.
std::chrono::nanoseconds ParseCost(std::string_view flag, const std::string& text);
// In bytes, as in 64MiB.
size_t ParseMemory(const std::string& text);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_INPUT_QUANTITIES_H_
