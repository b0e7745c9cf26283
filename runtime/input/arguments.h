#ifndef RUBATO_RUNTIME_INPUT_ARGUMENTS_H_
#define RUBATO_RUNTIME_INPUT_ARGUMENTS_H_

#include <span>
#include <string>
#include <vector>

#include "runtime/input/parameters.h"

namespace rubato::internal {

using Arguments = std::span<const std::string>;

// A value for one of a model's parameters, or for a flag.
struct Setting {
  // Throws InputError.
  void Apply(Parameters& parameters, Parameters& flags) const;

  bool is_flag = false;
  std::string name;
  std::string value;
};

// Reads "name=value", "--flag=value", "--flag value" and "--switch". Both throw InputError.
std::vector<Setting> ParseArguments(Arguments arguments, const Parameters& flags);
void ApplyArguments(Arguments arguments, Parameters& parameters, Parameters& flags);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_INPUT_ARGUMENTS_H_
