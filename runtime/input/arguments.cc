#include "runtime/input/arguments.h"

#include "runtime/base/errors.h"

namespace rubato::internal {

void Setting::Apply(Parameters& parameters, Parameters& flags) const {
  Parameters& own = is_flag ? flags : parameters;
  const Parameters& other = is_flag ? parameters : flags;
  if (own.Find(name) == nullptr && other.Find(name) != nullptr) {
    throw InputError(name, " belongs to the ", is_flag ? "model" : "runtime", "; write ",
                     other.prefix(), name, "=...");
  }
  own.Set(name, value);
}

std::vector<Setting> ParseArguments(Arguments arguments, const Parameters& flags) {
  std::vector<Setting> settings;
  for (size_t i = 0; i < arguments.size(); ++i) {
    const bool is_flag = arguments[i].starts_with("--");
    const std::string name = arguments[i].substr(is_flag ? 2 : 0);
    if (const size_t equals = name.find('='); equals != std::string::npos) {
      settings.push_back({is_flag, name.substr(0, equals), name.substr(equals + 1)});
      continue;
    }
    if (!is_flag) throw InputError(Quoted(name), " is neither name=value nor a --flag");
    const Parameter* flag = flags.Find(name);
    const bool has_next = i + 1 < arguments.size() && !arguments[i + 1].starts_with("--");
    if (flag == nullptr) {
      // Its name is the error, and not a value that may follow it.
      settings.push_back(
          {true, name,
           has_next && arguments[i + 1].find('=') == std::string::npos ? arguments[++i] : "true"});
    } else if (flag->is_switch()) {
      settings.push_back({true, name, "true"});
    } else if (has_next) {
      settings.push_back({true, name, arguments[++i]});
    } else {
      throw InputError("--", name, " needs a value: ", flag->help());
    }
  }
  return settings;
}

void ApplyArguments(Arguments arguments, Parameters& parameters, Parameters& flags) {
  for (const Setting& setting : ParseArguments(arguments, flags)) setting.Apply(parameters, flags);
}

}  // namespace rubato::internal
