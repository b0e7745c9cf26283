#ifndef RUBATO_TOOLS_COMMAND_COMMAND_H_
#define RUBATO_TOOLS_COMMAND_COMMAND_H_

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "runtime/input/arguments.h"
#include "runtime/input/parameter_set.h"
#include "runtime/input/registry.h"

namespace rubato::internal {

// A word after `rubato`.
class Command {
 public:
  static constexpr const char* kKind = "command";

  virtual ~Command() = default;
  // What follows its name on the command line.
  virtual std::string_view Usage() const = 0;
  // Whether it takes the flags of a run, beside its own.
  virtual bool Simulates() const { return false; }
  // Whether it chooses this flag of a run by itself, and so passes over it in a --config.
  virtual bool Decides(std::string_view /*flag*/) const { return false; }
  // Whether a comma separates values.
  virtual bool TakesLists() const { return false; }
  // Adds its own flags.
  virtual void Declare(Parameters& /*flags*/) {}
  // Those that it had in release 1.0, if it simulates. A flag of a user's protocol hides any other
  // of the same name, so nothing is ever added here. See ParameterSet.
  virtual std::vector<std::string_view> FirstFlags() const { return {}; }
  // May also throw InputError.
  virtual absl::Status Run(Arguments arguments) = 0;

 protected:
  // Takes flags of its own, and nothing else.
  void ApplyFlags(Arguments arguments);
  // For a command with one operand, which is `what`: applies the flags after it, and returns it.
  std::string TakeOperand(Arguments arguments, std::string_view what);
};

using CommandRegistry = Registry<Command>;

// As in 1.2.0.
std::string Version();

}  // namespace rubato::internal

#define RUBATO_COMMAND(Type, name, help) \
  RUBATO_INTERNAL_REGISTER(::rubato::internal::Command, Type, name, help)

#endif  // RUBATO_TOOLS_COMMAND_COMMAND_H_
