#ifndef RUBATO_RUNTIME_HOSTS_HOST_FLAGS_H_
#define RUBATO_RUNTIME_HOSTS_HOST_FLAGS_H_

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>

#include "runtime/base/text.h"
#include "runtime/input/parameters.h"

namespace rubato::internal {

// The flags that bring in other machines.
struct HostFlags {
  void Declare(Parameters& flags);
  bool ExpectOthers() const { return hosts || await > 0 || open; }

  // These throw InputError.
  std::chrono::nanoseconds Timeout() const;
  // How long one process waits for another to start.
  std::chrono::nanoseconds Wait() const;

  std::optional<std::string> hosts;
  std::string ssh = "ssh";
  uint32_t await = 0;
  bool open = false;
  std::optional<std::string> coordinator;
  std::optional<std::string> ports;
  std::optional<std::string> key;
  std::string timeout = "10s";
  std::optional<std::string> wait;
  bool launcher = true;
};

inline std::string InSeconds(std::chrono::duration<double> time) {
  return Text(time.count(), " s");
}

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_HOSTS_HOST_FLAGS_H_
