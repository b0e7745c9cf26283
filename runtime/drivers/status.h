#ifndef RUBATO_RUNTIME_DRIVERS_STATUS_H_
#define RUBATO_RUNTIME_DRIVERS_STATUS_H_

// Inside the runtime a failure is an exception. At its boundaries it is a status.

#include <stdexcept>
#include <string>

#include "absl/status/status.h"

namespace rubato::internal {

class Interrupted : public std::runtime_error {
 public:
  explicit Interrupted(const std::string& words = "interrupted") : std::runtime_error(words) {}
};

// A process has died or been cut off. The others may go on from a checkpoint.
class ProcessLost : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// The run has stopped at a cut, to go on with other processes.
class HostsChange : public std::exception {};

// Call these while an exception is being handled.
std::string DescribeException();
absl::Status StatusOfException();

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_DRIVERS_STATUS_H_
