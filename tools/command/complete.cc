#include <algorithm>
#include <set>

#include "runtime/model/internal/any_model.h"
#include "runtime/placement/placement.h"
#include "runtime/strategy/strategy.h"
#include "tools/command/run_flags.h"
#include "tools/command/terminal.h"

namespace rubato::internal {
namespace {

using Words = std::vector<std::string>;

void Append(Words& words, const Words& more) {
  words.insert(words.end(), more.begin(), more.end());
}

// The names, or once `typed` has a whole one, its values.
Words SettingsIn(const ParameterSet& parameters, const std::string& typed) {
  Words words;
  for (const DeclaredParameter& parameter : parameters.list()) {
    const std::string name = parameters.prefix() + parameter.name();
    if (!typed.starts_with(name + "=")) {
      words.push_back(parameter.is_switch() && !parameters.prefix().empty() ? name : name + "=");
      continue;
    }
    for (const std::string& value :
         parameter.is_switch() ? Words{"true", "false"} : parameter.words()) {
      words.push_back(Text(name, "=", value));
    }
  }
  return words;
}

Words FlagsFor(Command& command, const std::string& typed) {
  AllFlags all(command);
  Words words = SettingsIn(all.flags, typed);
  std::erase_if(words, [&](const std::string& word) {
    return command.Decides(word.substr(2, word.find('=') - 2));
  });
  if (command.Simulates() && typed.starts_with("--placement=")) {
    for (const std::string& method : PlacementMethods()) words.push_back("--placement=" + method);
  }
  return words;
}

// What may stand in place of the last of `words`.
Words Candidates(Arguments words) {
  const std::string& typed = words.back();
  Words candidates;
  if (words.size() == 1)
    return typed.starts_with('-') ? Words{"--help", "--version"} : CommandRegistry::Names();
  if (!CommandRegistry::All().contains(words.front())) return {};
  const std::unique_ptr<Command> command = CommandRegistry::Make(words.front());
  if (typed.starts_with('-')) return FlagsFor(*command, typed);
  const auto takes = [&](std::string_view kind) {
    return command->Usage().find(kind) != std::string_view::npos;
  };
  if (takes("PROTOCOL")) candidates = ProtocolRegistry::Names();
  if (takes("COMMAND")) Append(candidates, CommandRegistry::Names());
  if (takes("MODEL") && words.size() == 2) Append(candidates, ModelRegistry::Names());
  if (command->Simulates() && words.size() > 2 && ModelRegistry::All().contains(words[1])) {
    const std::unique_ptr<AnyModel> model = ModelRegistry::Make(words[1]);
    ParameterSet parameters;
    model->Declare(parameters);
    candidates = SettingsIn(parameters, typed);
  }
  return candidates;
}

class CompleteCommand final : public Command {
 public:
  std::string_view Usage() const override { return "WORD ..."; }

  absl::Status Run(Arguments arguments) override {
    if (arguments.empty()) throw InputError("give the words so far; the last may be empty");
    std::set<std::string> shown;  // Several may declare one flag.
    for (const std::string& word : Candidates(arguments)) {
      if (word.starts_with(arguments.back()) && shown.insert(word).second) PrintOut(word + "\n");
    }
    return absl::OkStatus();
  }
};

RUBATO_COMMAND(CompleteCommand, "complete",
               "List the ways to finish a command line, for a shell.\n"
               "The last word is the one that is being typed.");

}  // namespace
}  // namespace rubato::internal
