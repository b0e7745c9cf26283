#include "tools/command/command.h"

#include "runtime/cluster/simulation.h"

namespace rubato::internal {

std::string Command::TakeOperand(Arguments arguments, std::string_view what) {
  if (arguments.empty() || arguments.front().starts_with("-"))
    throw InputError("name ", what, " first");
  Parameters none;
  Parameters flags("--");
  Declare(flags);
  ApplyArguments(arguments.subspan(1), none, flags);
  flags.CheckComplete();
  return arguments.front();
}

}  // namespace rubato::internal
