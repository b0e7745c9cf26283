#ifndef RUBATO_TOOLS_COMMAND_COMMAND_LINE_H_
#define RUBATO_TOOLS_COMMAND_COMMAND_LINE_H_

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "runtime/input/arguments.h"
#include "tools/command/command.h"
#include "tools/command/config.h"

namespace rubato::internal {

// What follows a command that simulates: an operand, settings, and any --config behind them. Its
// functions throw InputError.
class CommandLine {
 public:
  // Reads the --config. With `may_be_missing`, one that is not on this machine counts as empty.
  explicit CommandLine(Arguments arguments, bool may_be_missing = false);

  // The first word, or nothing if that is a setting.
  const std::string& operand() const { return operand_; }
  // The operand, or else the model of the --config.
  std::string Model() const;
  // The value of --from, which stands in for the model.
  std::optional<std::string> FolderToBranchFrom() const;

  const std::string& config_path() const { return config_path_; }
  const Config& config() const { return config_; }

  // Shows the settings of the --config that `command` takes and that nothing typed overrides, and
  // then those that were typed. An error from `visit` gets the place in the file.
  void ForEach(const Command& command, const ParameterSet& parameters, const ParameterSet& flags,
               const std::function<void(const Setting&)>& visit) const;
  // Sets the built-in `flags` that were given, and looks at no other setting.
  void ApplyOnly(ParameterSet& flags) const;

 private:
  std::string operand_;
  std::vector<std::string> words_;  // The others, without --config.
  std::string config_path_;
  Config config_;
};

}  // namespace rubato::internal

#endif  // RUBATO_TOOLS_COMMAND_COMMAND_LINE_H_
