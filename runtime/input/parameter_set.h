#ifndef RUBATO_RUNTIME_INPUT_PARAMETER_SET_H_
#define RUBATO_RUNTIME_INPUT_PARAMETER_SET_H_

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "runtime/input/parameters.h"

namespace rubato::internal {

// Parameters as the runtime sees them: it lists them and fills them in.
//
// Several may declare a flag of one name: protocols, and the runtime and the command, whose flags
// are called built in. Each of them then gets the value, with one exception. A flag of a user's
// protocol hides any of Rubato's own that release 1.0 did not have. A hidden flag keeps its
// default, and no function here shows it. So a flag that a release adds breaks no program.
class ParameterSet : public Parameters {
 public:
  using List = std::vector<std::reference_wrapper<const DeclaredParameter>>;

  using Parameters::Parameters;

  // Marks all that `declare` adds as flags of this protocol.
  void AddForProtocol(const std::string& protocol, Origin origin,
                      const std::function<void(Parameters&)>& declare);
  // Lets the flag that was added last, an optional bool, stand with no value, as a bool may.
  void MakeLastASwitch() { list_.back().is_switch_ = true; }
  // Names the flags that the command had in release 1.0. Those of the runtime are known.
  void SetFirstFlagsOfCommand(std::vector<std::string_view> names) {
    first_flags_of_command_ = std::move(names);
  }

  // Throws InputError for an unknown name or a bad value. If only protocols refuse the value, and
  // something else takes it, the error waits in RefusalOf.
  void Set(std::string_view name, std::string_view text);
  // Why `protocol` cannot run with the values that its flags were given, if it cannot.
  std::optional<std::string> RefusalOf(std::string_view protocol) const;
  // Throws InputError if a required one was not given.
  void CheckComplete() const;

  // In the order of their declaration.
  List list() const;
  List Named(std::string_view name) const;
  std::vector<std::string> Names() const;
  // Both give the first of that name, or null.
  const DeclaredParameter* Find(std::string_view name) const;
  const DeclaredParameter* FindBuiltIn(std::string_view name) const;
  // Whether protocols have this flag, and neither the runtime nor the command gets its value.
  bool IsOnlyForProtocols(std::string_view name) const {
    return Find(name) != nullptr && FindBuiltIn(name) == nullptr;
  }
  const std::string& prefix() const { return prefix_; }

 private:
  bool IsHidden(const DeclaredParameter& flag) const;

  std::vector<std::string> users_flags_;
  std::vector<std::string_view> first_flags_of_command_;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_INPUT_PARAMETER_SET_H_
