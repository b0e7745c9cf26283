// The commands that describe the program: list and help.

#include <optional>
#include <string>
#include <vector>

#include "absl/strings/str_join.h"
#include "runtime/model/internal/any_model.h"
#include "runtime/strategy/strategy.h"
#include "tools/command/run_flags.h"
#include "tools/command/table.h"
#include "tools/command/terminal.h"

namespace rubato::internal {
namespace {

template <typename Product>
std::string ListOf(std::string_view title) {
  std::vector<std::vector<std::string>> rows;
  for (const auto& [name, entry] : Registry<Product>::All()) {
    rows.push_back({"  " + name, entry.help.substr(0, entry.help.find('\n'))});
  }
  return Text(title, ":\n", Table(rows));
}

// Lists those that `protocol` has declared, or with none, those that no protocol has.
std::string Describe(std::string_view title, const ParameterSet& parameters,
                     const Command* command = nullptr,
                     const std::optional<std::string>& protocol = std::nullopt) {
  std::vector<std::vector<std::string>> rows;
  for (const DeclaredParameter& parameter : parameters.list()) {
    if (parameter.protocol() != protocol) continue;
    if (command != nullptr && command->Decides(parameter.name())) continue;
    std::string help = parameter.help();
    if (parameter.words().size() > 1)
      help += Text(" (", absl::StrJoin(parameter.words(), ", "), ")");
    if (parameter.required()) help += " (required)";
    const bool is_bare =
        !parameters.prefix().empty() && parameter.is_switch() && parameter.value() == "false";
    const std::string value =
        is_bare ? "" : Text("=", parameter.value().empty() ? "..." : parameter.value());
    rows.push_back({Text("  ", parameters.prefix(), parameter.name(), value), help});
  }
  return rows.empty() ? "" : Text("\n", title, ", with any defaults:\n", Table(rows));
}

std::string Overview() {
  return Text("Usage: ", ProgramName(), " COMMAND ...\n       ", ProgramName(), " --version\n\n",
              ListOf<Command>("Commands"),
              "\nname=value belongs to the model, and --flag to the runtime. For either, see\n"
              "`help MODEL`, `help PROTOCOL` and `help run`.\n"
              "Exit status: 0 done, 1 the run failed, 2 bad usage or input, 130 interrupted.\n");
}

// A command, a model and a protocol may share a name, and each is then described.
std::string HelpOn(const std::string& topic) {
  std::vector<std::string> texts;
  if (const auto found = CommandRegistry::All().find(topic);
      found != CommandRegistry::All().end()) {
    const std::unique_ptr<Command> command = found->second.make();
    const std::string text = Text("Usage: ", ProgramName(), " ", topic, " ", command->Usage(),
                                  "\n\n", found->second.help, "\n");
    texts.push_back(text + Describe("Flags", AllFlags(*command).flags, command.get()));
  }
  if (const auto found = ModelRegistry::All().find(topic); found != ModelRegistry::All().end()) {
    const std::unique_ptr<AnyModel> model = found->second.make();
    ParameterSet parameters;
    model->Declare(parameters);
    texts.push_back(
        Text(topic, ": ", found->second.help, "\n", Describe("Parameters", parameters)));
  }
  if (const auto found = ProtocolRegistry::All().find(topic);
      found != ProtocolRegistry::All().end()) {
    ParameterSet flags("--");
    const Protocols protocols = DeclareProtocols(flags);
    texts.push_back(
        Text(topic, ": ", found->second.help, "\n", Describe("Flags", flags, nullptr, topic)));
  }
  if (!texts.empty()) return absl::StrJoin(texts, "\n");
  std::vector<std::string> topics;
  for (const auto& names :
       {CommandRegistry::Names(), ModelRegistry::Names(), ProtocolRegistry::Names()}) {
    topics.insert(topics.end(), names.begin(), names.end());
  }
  throw InputError("no help on ", Quoted(topic), Suggest(topic, topics));
}

class ListCommand final : public Command {
 public:
  std::string_view Usage() const override { return ""; }

  absl::Status Run(Arguments arguments) override {
    if (!arguments.empty()) throw InputError("list takes no ", Quoted(arguments.front()));
    PrintOut(Text(ListOf<AnyModel>("Models"), "\n", ListOf<Protocol>("Protocols")));
    return absl::OkStatus();
  }
};

class HelpCommand final : public Command {
 public:
  std::string_view Usage() const override { return "[COMMAND | MODEL | PROTOCOL]"; }

  absl::Status Run(Arguments arguments) override {
    if (arguments.size() > 1) throw InputError("help takes one topic");
    PrintOut(arguments.empty() ? Overview() : HelpOn(arguments.front()));
    return absl::OkStatus();
  }
};

RUBATO_COMMAND(ListCommand, "list", "List the models and protocols.");
RUBATO_COMMAND(HelpCommand, "help", "Describe a command, a model or a protocol.");

}  // namespace
}  // namespace rubato::internal
