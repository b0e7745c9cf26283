#include "runtime/run/descent.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "absl/strings/str_join.h"

namespace rubato::internal {
namespace {

// A protocol's flag is never fixed, whatever its name.
bool IsFixed(const std::string& flag, const ParameterSet& flags, bool for_branch) {
  if (Options::DecidesResult(flag)) return !flags.IsOnlyForProtocols(flag);
  return !for_branch && flag.starts_with("log") && flags.FindBuiltIn(flag) != nullptr;
}

bool AreEqual(const std::string& one, const std::string& other) {
  const std::optional<double> number = ParseAll<double>(one);
  return one == other ||
         (number && std::abs(*number) < 0x1p53 && number == ParseAll<double>(other));
}

[[noreturn]] void RefuseChange(Simulation& simulation, const std::string& name, bool for_branch) {
  std::vector<std::string> free = {"--seed", "--end"};
  for (const DeclaredParameter& parameter : simulation.parameters().list()) {
    if (parameter.may_change()) free.push_back(parameter.name());
  }
  const bool may_branch = std::ranges::count(free, name) != 0;
  throw InputError(name, " is part of the run in the checkpoint, and cannot change",
                   for_branch ? Text("; these can: ", absl::StrJoin(free, ", "))
                   : may_branch
                       ? Text("; to branch from it, use `", ProgramName(), " run --from=DIR`")
                       : "");
}

}  // namespace

std::unique_ptr<Simulation> Reopen(Job job, bool for_branch) {
  Simulation blank(ModelRegistry::Make(job.model));
  std::erase_if(job.flags,
                [&](const auto& flag) { return !IsFixed(flag.first, blank.flags(), for_branch); });
  auto simulation = std::make_unique<Simulation>(job);
  if (!for_branch) return simulation;
  simulation->Branch();
  simulation->Offer(std::move(job.inputs), /*complete=*/false);
  return simulation;
}

std::vector<std::string> CheckChanges(Simulation& simulation, const Job& job, bool for_branch) {
  Job settings{job.model, job.parameters, job.flags, {}};
  const std::unique_ptr<Simulation> original = Reopen(std::move(settings), for_branch);
  std::vector<std::string> changes;
  for (const DeclaredParameter& parameter : simulation.parameters().list()) {
    if (AreEqual(parameter.value(), original->parameters().Find(parameter.name())->value()))
      continue;
    if (!for_branch || !parameter.may_change())
      RefuseChange(simulation, parameter.name(), for_branch);
    changes.push_back(Text(parameter.name(), "=", parameter.value()));
  }
  for (const DeclaredParameter& flag : simulation.flags().list()) {
    const std::string& name = flag.name();
    if (flag.protocol() || !IsFixed(name, simulation.flags(), for_branch) ||
        AreEqual(flag.value(), original->flags().FindBuiltIn(name)->value())) {
      continue;
    }
    if (name != "end" && !(for_branch && name == "seed"))
      RefuseChange(simulation, "--" + name, for_branch);
    changes.push_back(Text(name, "=", flag.value()));
  }
  return changes;
}

}  // namespace rubato::internal
