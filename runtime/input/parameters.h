#ifndef RUBATO_RUNTIME_INPUT_PARAMETERS_H_
#define RUBATO_RUNTIME_INPUT_PARAMETERS_H_

#include <cstdint>
#include <deque>
#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "runtime/base/text.h"

namespace rubato {
namespace internal {
class DeclaredParameter;
class ParameterSet;
}  // namespace internal

// One setting of a model, a protocol or the runtime.
class Parameter {
 public:
  // Bounds on a number.
  Parameter& AtLeast(double least);
  Parameter& Above(double bound);
  Parameter& AtMost(double most);

  // The words that a string may be. For a number, words that may stand in its place, and that
  // leave an optional field empty.
  Parameter& OneOf(std::vector<std::string> words);

  // It has no default.
  Parameter& Required();
  // A run that branches from a checkpoint may give it another value. Objects go on with the states
  // that they have, so the value must reach them through World::Share.
  Parameter& MayChange() {
    may_change_ = true;
    return *this;
  }

 private:
  friend class Parameters;
  friend class internal::ParameterSet;
  friend class internal::DeclaredParameter;

  // These throw InputError with what a value must be.
  __int128 ParseWhole(std::string_view text, __int128 least, __int128 most) const;
  double ParseReal(std::string_view text) const;
  std::string ParseWord(std::string_view text) const;
  static bool ParseSwitch(std::string_view text);
  bool IsWord(std::string_view text) const;

  template <typename T>
  void Parse(std::string_view text, T& field) const {
    if constexpr (std::is_same_v<T, bool>) {
      field = ParseSwitch(text);
    } else if constexpr (std::is_integral_v<T>) {
      field = static_cast<T>(
          ParseWhole(text, std::numeric_limits<T>::min(), std::numeric_limits<T>::max()));
    } else if constexpr (std::is_same_v<T, double>) {
      field = ParseReal(text);
    } else {
      static_assert(std::is_same_v<T, std::string>,
                    "A parameter is a bool, an integer, a double, a string or an optional one.");
      field = ParseWord(text);
    }
  }
  template <typename T>
  void Parse(std::string_view text, std::optional<T>& field) const {
    field.reset();
    if (!std::is_arithmetic_v<T> || !IsWord(text)) Parse(text, field.emplace());
  }

  template <typename T>
  static std::string Show(const T& field) {
    if constexpr (std::is_same_v<T, bool>) return field ? "true" : "false";
    return Text(field);
  }
  template <typename T>
  static std::string Show(const std::optional<T>& field) {
    return field ? Show(*field) : "";
  }

  std::string name_;
  std::string help_;
  std::string default_;
  std::function<void(const Parameter&, std::string_view)> store_;
  std::vector<std::string> words_;
  double least_ = -std::numeric_limits<double>::infinity();
  double most_ = std::numeric_limits<double>::infinity();
  bool least_excluded_ = false;
  bool required_ = false;
  bool may_change_ = false;
  bool is_switch_ = false;
};

// A Parameter as the runtime sees it.
class internal::DeclaredParameter : public Parameter {
 public:
  const std::string& name() const { return name_; }
  const std::string& help() const { return help_; }
  const std::vector<std::string>& words() const { return words_; }
  // The default, until it is given.
  const std::string& value() const { return given_ ? *given_ : default_; }
  bool given() const { return given_.has_value(); }
  bool has_default_value() const { return value() == default_; }
  bool required() const { return required_; }
  bool may_change() const { return may_change_; }
  // Whether it is true or false, so that a flag may leave out its value.
  bool is_switch() const { return is_switch_; }
  // The protocol that declared it, if one did.
  const std::optional<std::string>& protocol() const { return protocol_; }

 private:
  friend class internal::ParameterSet;

  // Throws InputError with what a value must be.
  void Store(std::string_view text) {
    store_(*this, text);
    given_ = text;
  }

  std::optional<std::string> given_;
  std::optional<std::string> protocol_;
  std::optional<std::string> refusal_;  // Why it did not take the last value.
  bool is_users_ = false;
};

// The settings that something declares, each bound to the field that receives it.
class Parameters {
 public:
  // `prefix` is what the user types before a name: nothing for a model's, "--" for flags.
  explicit Parameters(std::string prefix = "") : prefix_(std::move(prefix)) {}

  // What `field` holds now is the default.
  template <typename T>
  Parameter& Add(std::string name, T* field, std::string help) {
    static_assert(!std::is_const_v<T>,
                  "A parameter's field must be writable, so Declare is not const.");
    Parameter& added = list_.emplace_back();
    added.name_ = std::move(name);
    added.help_ = std::move(help);
    added.default_ = Parameter::Show(*field);
    added.is_switch_ = std::is_same_v<T, bool>;
    added.store_ = [field](const Parameter& self, std::string_view text) {
      self.Parse(text, *field);
    };
    return added;
  }

 private:
  friend class internal::ParameterSet;

  std::string prefix_;
  std::deque<internal::DeclaredParameter> list_;
};

namespace internal {

// Whether a model or a protocol comes with Rubato, or from the program that uses it.
enum class Origin { kShipped, kUser };

// The end of a message about an unknown name: the likely one, or else all that are known.
std::string Suggest(std::string_view typed, const std::vector<std::string>& known);

}  // namespace internal
}  // namespace rubato

#endif  // RUBATO_RUNTIME_INPUT_PARAMETERS_H_
