#ifndef RUBATO_RUNTIME_BASE_ERRORS_H_
#define RUBATO_RUNTIME_BASE_ERRORS_H_

#include <stdexcept>

#include "runtime/base/text.h"

namespace rubato {

// Thrown before a run, for what the user must correct: a parameter, a flag or an input file. The
// command prints it and exits with status 2.
class InputError : public std::runtime_error {
 public:
  template <typename... Pieces>
  explicit InputError(const Pieces&... pieces) : std::runtime_error(Text(pieces...)) {}
};

// Thrown when a model breaks a rule or one of its own checks. In an event it counts, like any
// other exception, only if the event commits.
class ModelError : public std::runtime_error {
 public:
  template <typename... Pieces>
  explicit ModelError(const Pieces&... pieces) : std::runtime_error(Text(pieces...)) {}
};

}  // namespace rubato

#endif  // RUBATO_RUNTIME_BASE_ERRORS_H_
