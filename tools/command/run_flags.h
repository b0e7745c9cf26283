#ifndef RUBATO_TOOLS_COMMAND_RUN_FLAGS_H_
#define RUBATO_TOOLS_COMMAND_RUN_FLAGS_H_

#include <string>

#include "runtime/hosts/coordinator.h"
#include "tools/command/command.h"

namespace rubato::internal {

// The flags that every command that simulates adds to those of a Simulation.
struct RunFlags {
  void Declare(Parameters& flags) {
    hosts.Declare(flags);
    flags.Add("config", &config,
              "a TOML file of flags and parameters, or the --stats of a run to repeat");
  }

  HostFlags hosts;
  std::string config;  // Only for help: CommandLine takes it.
};

// For help and completion: all of a command's flags, but those of the protocols.
struct AllFlags {
  explicit AllFlags(Command& command) {
    if (command.Simulates()) {
      options.Declare(flags);
      run_flags.Declare(flags);
    }
    command.Declare(flags);
  }

  Options options;
  RunFlags run_flags;
  Parameters flags{"--"};
};

}  // namespace rubato::internal

#endif  // RUBATO_TOOLS_COMMAND_RUN_FLAGS_H_
