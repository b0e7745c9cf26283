#include "runtime/input/arguments.h"

#include <algorithm>

#include "runtime/base/errors.h"

namespace rubato::internal {

void Setting::Apply(ParameterSet& parameters, ParameterSet& flags) const {
  ParameterSet& own = is_flag ? flags : parameters;
  const ParameterSet& other = is_flag ? parameters : flags;
  if (own.Find(name) == nullptr && other.Find(name) != nullptr) {
    throw InputError(name, " belongs to the ", is_flag ? "model" : "runtime", "; write ",
                     other.prefix(), name, "=...");
  }
  own.Set(name, value);
}

std::vector<Setting> ParseArguments(Arguments arguments, const ParameterSet& flags) {
  std::vector<Setting> settings;
  for (size_t i = 0; i < arguments.size(); ++i) {
    const bool is_flag = arguments[i].starts_with("--");
    const std::string name = arguments[i].substr(is_flag ? 2 : 0);
    if (const size_t equals = name.find('='); equals != std::string::npos) {
      settings.push_back({is_flag, name.substr(0, equals), name.substr(equals + 1)});
      continue;
    }
    if (!is_flag) throw InputError(Quoted(name), " is neither name=value nor a --flag");
    const ParameterSet::List named = flags.Named(name);
    const auto switches = static_cast<size_t>(std::ranges::count_if(
        named, [](const DeclaredParameter& flag) { return flag.is_switch(); }));
    const bool has_next = i + 1 < arguments.size() && !arguments[i + 1].starts_with("--");
    if (named.empty() || (switches != 0 && switches != named.size())) {
      // It may or may not take a value: it is unknown, or only some who declare it take one. The
      // name of an unknown flag is the error, and not a value that follows it.
      settings.push_back(
          {true, name,
           has_next && arguments[i + 1].find('=') == std::string::npos ? arguments[++i] : "true"});
    } else if (switches != 0) {
      settings.push_back({true, name, "true"});
    } else if (has_next) {
      settings.push_back({true, name, arguments[++i]});
    } else {
      throw InputError("--", name, " needs a value: ", named.front().get().help());
    }
  }
  return settings;
}

void ApplyArguments(Arguments arguments, ParameterSet& parameters, ParameterSet& flags) {
  for (const Setting& setting : ParseArguments(arguments, flags)) setting.Apply(parameters, flags);
}

}  // namespace rubato::internal
