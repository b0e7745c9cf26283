#ifndef RUBATO_RUNTIME_SYSTEM_MACHINE_H_
#define RUBATO_RUNTIME_SYSTEM_MACHINE_H_

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace rubato::internal {

// The cores that this process may use: by its affinity, and by any quota of its cgroup.
size_t UsableCores();

// A number that is the same in all processes that have those very cores, on whatever network.
uint64_t NameOfUsableCores();

// In bytes: the machine's, or its cgroup's if that is less.
size_t UsableMemory();

// Likewise, the same in all processes that share that memory.
uint64_t NameOfUsableMemory();

// Raises the limit on open files as far as it may go. Throws InputError if that is too low for so
// many `more` descriptors, which are for `what`.
void ReserveDescriptors(size_t more, std::string_view what);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_SYSTEM_MACHINE_H_
