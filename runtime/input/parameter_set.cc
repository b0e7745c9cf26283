#include "runtime/input/parameter_set.h"

#include <algorithm>
#include <array>

#include "runtime/base/errors.h"

namespace rubato::internal {
namespace {

// The flags of release 1.0, which gave a value to all that declared its name. Programs may rely on
// that, so these two lists never change.
constexpr auto kFirstFlagsOfRuntime = std::to_array<std::string_view>(
    {"await",      "balance",      "bandwidth",   "batch-cost", "cancellation", "chaos",
     "check-log",  "config",       "coordinator", "end",        "event-cost",   "hosts",
     "key",        "latency",      "log",         "log-from",   "log-objects",  "log-to",
     "memory",     "message-cost", "placement",   "processes",  "risk-free",    "save-cost",
     "save-every", "seed",         "speeds",      "ssh",        "step-limit",   "sync",
     "threads",    "timeout",      "undo-cost",   "virtual"});
using ProtocolAndFlag = std::pair<std::string_view, std::string_view>;
constexpr auto kFirstFlagsOfProtocols =
    std::to_array<ProtocolAndFlag>({{"null-message", "acceleration"},
                                    {"null-message", "nulls"},
                                    {"time-warp", "history"},
                                    {"window", "poll-trigger"},
                                    {"window", "window"}});

bool Contains(const auto& list, const auto& item) {
  return std::find(list.begin(), list.end(), item) != list.end();
}

}  // namespace

void ParameterSet::AddForProtocol(const std::string& protocol, Origin origin,
                                  const std::function<void(Parameters&)>& declare) {
  const size_t first = list_.size();
  declare(*this);
  for (size_t i = first; i < list_.size(); ++i) {
    list_[i].protocol_ = protocol;
    list_[i].is_users_ = origin == Origin::kUser;
    if (list_[i].is_users_) users_flags_.push_back(list_[i].name());
  }
}

bool ParameterSet::IsHidden(const DeclaredParameter& flag) const {
  const std::string_view name = flag.name();
  if (flag.is_users_ || !Contains(users_flags_, name)) return false;
  if (flag.protocol()) {
    return !Contains(kFirstFlagsOfProtocols, ProtocolAndFlag(*flag.protocol(), name));
  }
  return !Contains(kFirstFlagsOfRuntime, name) && !Contains(first_flags_of_command_, name);
}

void ParameterSet::Set(std::string_view name, std::string_view text) {
  if (Find(name) == nullptr) {
    std::vector<std::string> known = Names();
    for (std::string& other : known) other.insert(0, prefix_);
    const std::string typed = Text(prefix_, name);
    throw InputError("unknown ", prefix_.empty() ? "parameter " : "flag ", Quoted(typed),
                     Suggest(typed, known));
  }
  bool is_taken = false;
  std::string refusal;
  for (DeclaredParameter& parameter : list_) {
    if (parameter.name() != name || IsHidden(parameter)) continue;
    parameter.refusal_.reset();
    try {
      parameter.Store(text);
      is_taken = true;
    } catch (const InputError& error) {
      const std::string cause = Text(prefix_, name, ": ", Quoted(text), " ", error.what());
      if (!parameter.protocol()) throw InputError(cause);
      parameter.refusal_ = cause;
      if (refusal.empty() || parameter.is_users_) refusal = cause;
    }
  }
  if (!is_taken) throw InputError(refusal);
}

std::optional<std::string> ParameterSet::RefusalOf(std::string_view protocol) const {
  for (const DeclaredParameter& flag : list_) {
    if (flag.refusal_ && flag.protocol() == protocol) return flag.refusal_;
  }
  return std::nullopt;
}

void ParameterSet::CheckComplete() const {
  for (const DeclaredParameter& parameter : list()) {
    if (parameter.required() && !parameter.given()) {
      throw InputError(prefix_, parameter.name(), "= is missing: ", parameter.help());
    }
  }
}

ParameterSet::List ParameterSet::list() const {
  List shown;
  for (const DeclaredParameter& parameter : list_) {
    if (!IsHidden(parameter)) shown.emplace_back(parameter);
  }
  return shown;
}

ParameterSet::List ParameterSet::Named(std::string_view name) const {
  List named;
  for (const DeclaredParameter& parameter : list_) {
    if (parameter.name() == name && !IsHidden(parameter)) named.emplace_back(parameter);
  }
  return named;
}

std::vector<std::string> ParameterSet::Names() const {
  std::vector<std::string> names;
  for (const DeclaredParameter& parameter : list()) names.push_back(parameter.name());
  return names;
}

const DeclaredParameter* ParameterSet::Find(std::string_view name) const {
  const List named = Named(name);
  return named.empty() ? nullptr : &named.front().get();
}

const DeclaredParameter* ParameterSet::FindBuiltIn(std::string_view name) const {
  for (const DeclaredParameter& flag : Named(name)) {
    if (!flag.protocol()) return &flag;
  }
  return nullptr;
}

}  // namespace rubato::internal
