#ifndef RUBATO_RUNTIME_HOSTS_HOSTFILE_H_
#define RUBATO_RUNTIME_HOSTS_HOSTFILE_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "runtime/input/text_file.h"

namespace rubato::internal {

// One process that a hostfile asks for.
struct Host {
  std::string name;  // As ssh takes it.
  size_t slots = 1;
  double speed = 1;
  std::optional<std::string> binary;
  std::optional<uint16_t> port;  // Of its sshd.
};

// Reads lines such as `ada@lab3 slots=4 speed=0.5 binary="/opt/my rubato"`, and those that MPI and
// the common schedulers write. A line that gives no slots has `default_slots`. Lines for one host
// add up, so that it takes one login. Throws InputError.
std::vector<Host> ReadHostfile(const TextFile& file, size_t default_slots = 1);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_HOSTS_HOSTFILE_H_
