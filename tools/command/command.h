#ifndef RUBATO_TOOLS_COMMAND_COMMAND_H_
#define RUBATO_TOOLS_COMMAND_COMMAND_H_

#include <span>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "runtime/model/parameters.h"
#include "runtime/model/registry.h"

namespace rubato::internal {

using Arguments = std::span<const std::string>;

// A word after `rubato`.
class Command {
 public:
  static constexpr const char* kKind = "command";

  virtual ~Command() = default;
  // What follows its name on the command line.
  virtual std::string_view Usage() const = 0;
  // Whether it takes the flags of a run, beside its own.
  virtual bool Simulates() const { return false; }
  // Adds its own flags.
  virtual void Declare(Parameters& /*flags*/) {}
  // May also throw InputError.
  virtual absl::Status Run(Arguments arguments) = 0;

 protected:
  // For a command with one operand, which is `what`: applies the flags after it, and returns it.
  std::string TakeOperand(Arguments arguments, std::string_view what);
};

using CommandRegistry = Registry<Command>;

}  // namespace rubato::internal

#define RUBATO_COMMAND(Type, name, help) \
  RUBATO_REGISTER(::rubato::internal::Command, Type, name, help)

#endif  // RUBATO_TOOLS_COMMAND_COMMAND_H_
