#include "tools/command/command.h"

#include "rubato/version.h"

namespace rubato::internal {

std::string Command::TakeOperand(Arguments arguments, std::string_view what) {
  if (arguments.empty() || arguments.front().starts_with("-"))
    throw InputError("name ", what, " first");
  ApplyFlags(arguments.subspan(1));
  return arguments.front();
}

void Command::ApplyFlags(Arguments arguments) {
  ParameterSet none;
  ParameterSet flags("--");
  Declare(flags);
  ApplyArguments(arguments, none, flags);
  flags.CheckComplete();
}

std::string Version() {
  return Text(RUBATO_VERSION_MAJOR, ".", RUBATO_VERSION_MINOR, ".", RUBATO_VERSION_PATCH);
}

}  // namespace rubato::internal
