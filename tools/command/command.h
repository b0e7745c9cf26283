#ifndef RUBATO_TOOLS_COMMAND_COMMAND_H_
#define RUBATO_TOOLS_COMMAND_COMMAND_H_

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "runtime/cluster/simulation.h"

namespace rubato::internal {

using Arguments = std::span<const std::string>;

// A word after `rubato`.
class Command {
 public:
  static constexpr const char* kKind = "command";

  virtual ~Command() = default;

  // What follows its name on the command line.
  virtual std::string_view Usage() const = 0;

  // Adds its own flags.
  virtual void Declare(Parameters& /*flags*/) {}

  // May also throw InputError.
  virtual absl::Status Run(Arguments arguments) = 0;
};

using CommandRegistry = Registry<Command>;

// A command that takes a model, its parameters and the flags of a run.
class ModelCommand : public Command {
 public:
  std::string_view Usage() const override { return "MODEL [name=value ...] [flags]"; }

  absl::Status Run(Arguments arguments) final {
    if (arguments.empty() || arguments.front().starts_with("-")) {
      throw InputError("name a model first", Suggest("", ModelRegistry::Names()));
    }
    Simulation simulation(ModelRegistry::Make(arguments.front()));
    Declare(simulation.flags());
    simulation.Apply(arguments.subspan(1));
    return RunModel(arguments.front(), simulation);
  }

 protected:
  virtual absl::Status RunModel(const std::string& model, Simulation& simulation) = 0;
};

}  // namespace rubato::internal

#define RUBATO_COMMAND(Type, name, help) \
  RUBATO_REGISTER(::rubato::internal::Command, Type, name, help)

#endif  // RUBATO_TOOLS_COMMAND_COMMAND_H_
