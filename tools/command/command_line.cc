#include "tools/command/command_line.h"

#include <unistd.h>

#include <algorithm>
#include <array>

#include "absl/strings/str_replace.h"
#include "runtime/model/internal/any_model.h"
#include "runtime/strategy/protocols.h"
#include "tools/command/terminal.h"

namespace rubato::internal {
namespace {

using Section = Config::Entry::Section;

// A typed flag also overrides those that choose another kind of worker.
bool Overrides(const Setting& typed, const Setting& stored) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 10> kRivals = {
      {{"virtual", "threads"},
       {"threads-per-host", "threads"},
       {"threads-per-host", "processes"},
       {"threads-per-host", "hosts"},
       {"virtual", "processes"},
       {"virtual", "hosts"},
       {"processes", "hosts"},
       {"chaos", "threads"},
       {"chaos", "processes"},
       {"chaos", "hosts"}}};
  const auto are_these = [&](const auto& pair) {
    return std::minmax(pair.first, pair.second) ==
           std::minmax<std::string_view>(typed.name, stored.name);
  };
  return typed.is_flag == stored.is_flag &&
         (typed.name == stored.name || (typed.is_flag && std::ranges::any_of(kRivals, are_these)));
}

// Whether a run that is repeated from its statistics leaves out this entry of them. It should not
// write over the first one's files, nor start commands on other hosts because a file of results
// says so.
bool IsLeftOut(const Config& config, const Config::Entry& entry, const ParameterSet& flags) {
  constexpr std::array kLeftOut = {"output",    "stats",       "object-stats", "report", "config",
                                   "check-log", "hosts",       "ssh",          "await",  "key",
                                   "timeout",   "coordinator", "open",         "ports",  "wait",
                                   "launcher",  "table",       "intervals"};
  const std::string& name = entry.name;
  return config.is_statistics && entry.section == Section::kFlags &&
         !flags.IsOnlyForProtocols(name) &&
         (name.starts_with("log") || name.starts_with("checkpoint") ||
          std::ranges::find(kLeftOut, name) != kLeftOut.end());
}

// One file may serve every command, so each passes over the flags of the others.
bool IsFlagOfACommand(const std::string& name) {
  return std::ranges::any_of(CommandRegistry::All(), [&](const auto& entry) {
    const std::unique_ptr<Command> command = entry.second.make();
    ParameterSet flags("--");
    command->Declare(flags);
    return command->Simulates() && flags.Find(name) != nullptr;
  });
}

Setting SettingOf(const Config::Entry& entry, const ParameterSet& parameters,
                  const ParameterSet& flags, bool takes_lists) {
  const bool may_be_parameter = entry.section != Section::kFlags;
  const bool may_be_flag = entry.section != Section::kParameters;
  Setting setting{!may_be_parameter || parameters.Find(entry.name) == nullptr, entry.name, ""};
  if (setting.is_flag &&
      !(may_be_flag && (flags.Find(entry.name) != nullptr || IsFlagOfACommand(entry.name)))) {
    std::vector<std::string> known =
        may_be_parameter ? parameters.Names() : std::vector<std::string>();
    for (const std::string& name : may_be_flag ? flags.Names() : std::vector<std::string>())
      known.push_back(name);
    throw InputError("unknown ",
                     !may_be_flag       ? "parameter "
                     : may_be_parameter ? "parameter or flag "
                                        : "flag ",
                     Quoted(entry.name), Suggest(entry.name, known));
  }
  if (setting.is_flag && setting.name == "config")
    throw InputError("one --config cannot name another");
  // No error, or a flag that a later release adds would spoil the file.
  if (!setting.is_flag && may_be_flag && flags.Find(entry.name) != nullptr) {
    Tell(Text(entry.place, ": ", entry.name,
              " is taken for the model's parameter; put it under [parameters] or [flags]"));
  }
  const char* joint = "";
  for (const std::string& value : entry.values) {
    setting.value += Text(std::exchange(joint, ","),
                          takes_lists ? absl::StrReplaceAll(value, {{",", "\\,"}}) : value);
  }
  return setting;
}

}  // namespace

CommandLine::CommandLine(Arguments arguments, bool may_be_missing) {
  constexpr std::string_view kFlag = "--config";
  for (size_t i = 0; i < arguments.size(); ++i) {
    const std::string& word = arguments[i];
    if (word.substr(0, word.find('=')) != kFlag) {
      words_.push_back(word);
      continue;
    }
    if (!config_path_.empty()) throw InputError("give only one --config");
    if (word != kFlag) {
      config_path_ = word.substr(kFlag.size() + 1);
    } else if (++i < arguments.size()) {
      config_path_ = arguments[i];
    }
    if (config_path_.empty()) throw InputError("--config needs a file");
  }
  if (!config_path_.empty() && !(may_be_missing && access(config_path_.c_str(), F_OK) != 0)) {
    TextFile file = ReadTextFile(config_path_, kMaxConfigBytes);
    if (const std::string doubt = DoubtAbout(file); !doubt.empty()) Tell(doubt);
    config_ = Config::Parse(std::move(file));
  }
  if (words_.empty() || words_.front().starts_with('-')) return;
  // The name of a folder may hold an equals sign.
  if (words_.front().find('=') != std::string::npos && access(words_.front().c_str(), F_OK) != 0)
    return;
  operand_ = words_.front();
  words_.erase(words_.begin());
}

std::string CommandLine::Model() const {
  if (!operand_.empty()) return operand_;
  const std::vector<std::string> known = ModelRegistry::Names();
  if (!config_.model) throw InputError("name a model first", Suggest("", known));
  if (!ModelRegistry::All().contains(*config_.model)) {
    throw InputError(config_path_, ": unknown model ", Quoted(*config_.model),
                     Suggest(*config_.model, known));
  }
  return *config_.model;
}

std::optional<std::string> CommandLine::FolderToBranchFrom() const {
  std::optional<std::string> folder;
  ParameterSet flags("--");
  flags.Add("from", &folder, "");
  const Protocols protocols = DeclareProtocols(flags);  // A flag of theirs may hide it.
  ApplyOnly(flags);
  return folder;
}

void CommandLine::ForEach(const Command& command, const ParameterSet& parameters,
                          const ParameterSet& flags,
                          const std::function<void(const Setting&)>& visit) const {
  const std::vector<Setting> typed = ParseArguments(words_, flags);
  for (const Config::Entry& entry : config_.entries) {
    if (IsLeftOut(config_, entry, flags)) continue;
    try {
      const Setting stored = SettingOf(entry, parameters, flags, command.TakesLists());
      const bool passed_over =
          stored.is_flag && (flags.Find(stored.name) == nullptr || command.Decides(stored.name));
      const auto overrides = [&](const Setting& setting) { return Overrides(setting, stored); };
      if (!passed_over && std::ranges::none_of(typed, overrides)) visit(stored);
    } catch (const InputError& error) {
      throw InputError(entry.place, ": ", error.what());
    }
  }
  for (const Setting& setting : typed) visit(setting);
}

void CommandLine::ApplyOnly(ParameterSet& flags) const {
  for (const Config::Entry& entry : config_.entries) {
    if (entry.section == Section::kParameters || flags.FindBuiltIn(entry.name) == nullptr ||
        IsLeftOut(config_, entry, flags)) {
      continue;
    }
    flags.Set(entry.name, SettingOf(entry, ParameterSet(), flags, false).value);
  }
  for (const Setting& setting : ParseArguments(words_, flags)) {
    if (setting.is_flag && flags.FindBuiltIn(setting.name) != nullptr)
      flags.Set(setting.name, setting.value);
  }
}

}  // namespace rubato::internal
