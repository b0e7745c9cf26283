#ifndef RUBATO_RUNTIME_INPUT_ARGUMENTS_H_
#define RUBATO_RUNTIME_INPUT_ARGUMENTS_H_

#include <span>
#include <string>
#include <vector>

#include "runtime/input/parameter_set.h"

namespace rubato::internal {

using Arguments = std::span<const std::string>;

// A value for one of a model's parameters, or for a flag.
struct Setting {
  // Throws InputError.
  void Apply(ParameterSet& parameters, ParameterSet& flags) const;

  bool is_flag = false;
  std::string name;
  std::string value;
};

// Reads "name=value", "--flag=value", "--flag value" and "--switch". Both throw InputError.
std::vector<Setting> ParseArguments(Arguments arguments, const ParameterSet& flags);
void ApplyArguments(Arguments arguments, ParameterSet& parameters, ParameterSet& flags);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_INPUT_ARGUMENTS_H_
