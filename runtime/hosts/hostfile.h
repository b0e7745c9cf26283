#ifndef RUBATO_RUNTIME_HOSTS_HOSTFILE_H_
#define RUBATO_RUNTIME_HOSTS_HOSTFILE_H_

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "runtime/input/text_file.h"

namespace rubato::internal {

// One line of a hostfile, and so one process.
struct Host {
  std::string name;  // As ssh takes it.
  std::optional<size_t> slots;
  double speed = 1;
  std::optional<std::string> binary;
};

// Reads lines such as `ada@lab3 slots=4 speed=0.5 binary="/opt/my rubato"` and `lab4:8`. Throws
// InputError.
std::vector<Host> ReadHostfile(const TextFile& file);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_HOSTS_HOSTFILE_H_
