#ifndef RUBATO_RUNTIME_SYSTEM_MODULES_H_
#define RUBATO_RUNTIME_SYSTEM_MODULES_H_

#include <cstdint>
#include <string>
#include <vector>

namespace rubato::internal {

// The dynamic loader that this program names. A static program has none.
std::string LoaderOfProgram();

// The file that this program was started from. It may have been replaced since.
std::string PathOfProgram();

// A path that still leads to that very file, if any does.
std::string PathOfRunningProgram();

// The paths of the shared libraries that were loaded at its start, with the loader.
std::vector<std::string> LoadedLibraries();

// A hash of the code and constants of the program and its libraries, which tells builds apart.
uint64_t BuildId();

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_SYSTEM_MODULES_H_
