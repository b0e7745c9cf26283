#ifndef RUBATO_RUNTIME_SYSTEM_MACHINE_H_
#define RUBATO_RUNTIME_SYSTEM_MACHINE_H_

#include <cstddef>
#include <cstdint>

namespace rubato::internal {

// The cores that this process may use.
size_t UsableCores();
// A number that is the same in all processes that have those very cores, on whatever network.
uint64_t NameOfUsableCores();
// In bytes: the machine's, or its container's if that is less.
size_t UsableMemory();

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_SYSTEM_MACHINE_H_
