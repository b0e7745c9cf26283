#ifndef RUBATO_RUNTIME_HOSTS_ASSIGNMENT_H_
#define RUBATO_RUNTIME_HOSTS_ASSIGNMENT_H_

#include <string>
#include <vector>

#include "runtime/checkpoint/checkpoint.h"
#include "runtime/drivers/launch.h"

namespace rubato::internal {

// What the coordinator asks of a joined process. With no processes in the layout, it is an
// audition: to build the job, and check its fingerprint.
struct Assignment {
  static std::string Audition(const Job& job);
  static std::string Of(const Launch& launch, const Checkpoint& from);
  // Throws InputError.
  static Assignment Parse(std::string bytes);

  Layout layout;
  Setup setup;
  bool traces = false;
  Checkpoint from;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_HOSTS_ASSIGNMENT_H_
