#ifndef RUBATO_RUNTIME_SYSTEM_MACHINE_H_
#define RUBATO_RUNTIME_SYSTEM_MACHINE_H_

#include <cstddef>

namespace rubato::internal {

// The cores that this process may use.
size_t UsableCores();
// In bytes: the machine's, or its container's if that is less.
size_t UsableMemory();

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_SYSTEM_MACHINE_H_
