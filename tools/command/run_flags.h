#ifndef RUBATO_TOOLS_COMMAND_RUN_FLAGS_H_
#define RUBATO_TOOLS_COMMAND_RUN_FLAGS_H_

#include <string>

#include "runtime/hosts/coordinator.h"
#include "runtime/strategy/protocols.h"
#include "tools/command/command.h"

namespace rubato::internal {

// The flags that every command that simulates adds to those of a Simulation.
struct RunFlags {
  // Adds them, and those of `command`.
  void Declare(Command& command, ParameterSet& flags) {
    hosts.Declare(flags);
    flags.Add("config", &config,
              "a TOML file of flags and parameters, or the --stats of a run to repeat");
    command.Declare(flags);
    flags.SetFirstFlagsOfCommand(command.FirstFlags());
  }

  HostFlags hosts;
  std::string config;  // Only for help: CommandLine takes it.
};

// For help and completion: all flags that a command takes.
struct AllFlags {
  explicit AllFlags(Command& command) {
    if (!command.Simulates()) {
      command.Declare(flags);
      return;
    }
    options.Declare(flags);
    run_flags.Declare(command, flags);
    protocols = DeclareProtocols(flags);
  }

  Protocols protocols;
  Options options;
  RunFlags run_flags;
  ParameterSet flags{"--"};
};

}  // namespace rubato::internal

#endif  // RUBATO_TOOLS_COMMAND_RUN_FLAGS_H_
