#ifndef RUBATO_TESTS_FUZZ_TARGET_H_
#define RUBATO_TESTS_FUZZ_TARGET_H_

#include <cstdlib>
#include <string>
#include <vector>

#include "runtime/base/errors.h"
#include "runtime/input/registry.h"

namespace rubato::internal {

// A reader of one format, to be fed any bytes.
class FuzzTarget {
 public:
  static constexpr const char* kKind = "fuzz target";

  virtual ~FuzzTarget() = default;

  // Inputs that it accepts.
  virtual std::vector<std::string> Seeds() const = 0;

  // Returns whether the bytes were accepted. Any way to refuse them but an InputError is a finding.
  bool Try(const std::string& bytes) const {
    try {
      Read(bytes);
      return true;
    } catch (const InputError&) {
      return false;
    }
  }

 protected:
  virtual void Read(const std::string& bytes) const = 0;

  // For what must hold of all that is accepted.
  static void Require(bool holds) {
    if (!holds) std::abort();
  }
};

using FuzzTargets = Registry<FuzzTarget>;

}  // namespace rubato::internal

#define RUBATO_FUZZ_TARGET(Type, name) \
  RUBATO_INTERNAL_REGISTER(::rubato::internal::FuzzTarget, Type, name, "")

#endif  // RUBATO_TESTS_FUZZ_TARGET_H_
