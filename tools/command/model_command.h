#ifndef RUBATO_TOOLS_COMMAND_MODEL_COMMAND_H_
#define RUBATO_TOOLS_COMMAND_MODEL_COMMAND_H_

#include <memory>
#include <string>

#include "runtime/run/simulation.h"
#include "tools/command/command.h"
#include "tools/command/command_line.h"

namespace rubato::internal {

class Coordinator;

// For a command that has no use for a launcher's other ranks. It ends those, unless each is to run.
void LeaveToFirstRank(Arguments arguments);

// A command that takes a model, its parameters and the flags of a run. It brings in any other
// hosts, and under a launcher, only rank 0 goes on to carry it out.
class ModelCommand : public Command {
 public:
  std::string_view Usage() const override { return "MODEL [name=value ...] [flags]"; }
  bool Simulates() const final { return true; }
  absl::Status Run(Arguments arguments) final;

 protected:
  // Takes the operand.
  virtual std::unique_ptr<Simulation> Open(const CommandLine& line);
  virtual absl::Status RunModel(Simulation& simulation) = 0;

  // Null unless the run has other hosts.
  Coordinator* hosts() const { return hosts_; }

 private:
  Coordinator* hosts_ = nullptr;
};

}  // namespace rubato::internal

#endif  // RUBATO_TOOLS_COMMAND_MODEL_COMMAND_H_
