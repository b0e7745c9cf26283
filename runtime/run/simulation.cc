#include "runtime/run/simulation.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_join.h"
#include "runtime/checkpoint/outputs.h"
#include "runtime/run/prepared_run.h"

namespace rubato::internal {
namespace {

std::map<std::string, std::string> GivenIn(const ParameterSet& parameters, size_t count) {
  std::map<std::string, std::string> values;
  const ParameterSet::List list = parameters.list();
  for (const DeclaredParameter& parameter : std::span(list).first(count)) {
    if (parameter.given()) values[parameter.name()] = parameter.value();
  }
  return values;
}

std::string NoteOfLongWarmUp(const Blueprint& blueprint) {
  return Text("the warm-up lasts until ", blueprint.scale.ToUnits(blueprint.warm_up),
              ", but the run ends at ", blueprint.scale.ToUnits(blueprint.end),
              ", so no event counts in its results; lower --warm-up, or raise --end");
}

}  // namespace

Simulation::Simulation(std::unique_ptr<AnyModel> model, std::string name)
    : name_(std::move(name)), model_(std::move(model)) {
  model_->Declare(parameters_);
  options_.Declare(flags_);
  protocols_ = DeclareProtocols(flags_);
  own_flags_ = flags_.list().size();
}

Simulation::Simulation(const Job& job) : Simulation(ModelRegistry::Make(job.model), job.model) {
  for (const auto& [name, value] : job.parameters) parameters_.Set(name, value);
  for (const auto& [name, value] : job.flags) flags_.Set(name, value);
  inputs_ = {job.inputs, true};
  has_exact_end_ = job.has_exact_end;
  may_go_on_ = job.may_go_on;
  seed_of_build_ = job.seed_of_build;
  renamed_ = job.renamed;
}

std::vector<std::string> Simulation::Given() const {
  std::vector<std::string> words;
  for (const auto& [name, value] : GivenIn(parameters_, parameters_.list().size()))
    words.push_back(Text(name, "=", value));
  for (const auto& [name, value] : GivenIn(flags_, own_flags_))
    words.push_back(Text("--", name, "=", value));
  return words;
}

Ancestry Simulation::AncestryOf(const Checkpoint& checkpoint, bool for_branch) {
  const std::unique_ptr<Blueprint> blueprint = Build();
  if (FingerprintOf(*blueprint) != checkpoint.job.fingerprint) {
    throw InputError("the checkpoint is of another version of the model ", name_);
  }
  Ancestry ancestry{ShapeOf(*blueprint), blueprint->cutoff(), {}, for_branch};
  if (!for_branch) return ancestry;
  ancestry.files = {checkpoint.output};
  for (const std::string& path : blueprint->files) ancestry.files.push_back(Renamed(path));
  for (std::string& path : ancestry.files) {
    if (!path.empty()) path = PathToContinue(path, checkpoint.folder);
  }
  return ancestry;
}

std::unique_ptr<Blueprint> Simulation::Build(void (*before)()) {
  parameters_.CheckComplete();
  auto blueprint = std::make_unique<Blueprint>(
      model_->MakeSchema(), seed_of_build_.value_or(options_.seed), options_.step_limit);
  blueprint->inputs = &inputs_;
  World world(*blueprint);
  if (before != nullptr) before();
  model_->Build(world);
  blueprint->seed = options_.seed;
  blueprint->links.Seal(blueprint->object_count(), blueprint->schema.has_no_mail);
  blueprint->notes.Add(Topic::kEncoding, inputs_.doubt);
  if (options_.end) {
    blueprint->SetEnd(*options_.end);
    if (blueprint->end == Ticks::Never()) {
      throw InputError("--end must be below ", world.ToUnits(Ticks::Never()),
                       ", where this model's time ends");
    }
  }
  blueprint->runs_at_end &= has_exact_end_;
  blueprint->keeps_details = options_.details;
  if (options_.warm_up) world.SetDefaultWarmUp(*options_.warm_up);
  if (blueprint->warm_up > Ticks{} && blueprint->warm_up >= blueprint->end) {
    blueprint->notes.Add(Topic::kWarmUp, NoteOfLongWarmUp(*blueprint));
  }
  return blueprint;
}

std::unique_ptr<PreparedRun> Simulation::Prepare(std::unique_ptr<Blueprint> blueprint,
                                                 const Layout& layout, size_t process,
                                                 const Setup& setup, const Cut* start) const {
  blueprint->simulates_clock = layout.is_virtual();
  KernelSettings settings = options_.MakeSettings(layout, process);
  settings.takes_cuts = setup.takes_cuts;
  settings.may_go_on = may_go_on_;
  settings.strategy_saves = !settings.save_every && ChosenProtocol().ChoosesSaves();
  // Plans that may leave workers out have at most one for each core.
  if (setup.replans && setup.arrangement.workers.size() < layout.workers())
    settings.shares_cores = false;
  // Workers that take turns on a core would not hear from each other any sooner.
  if (settings.shares_cores) settings.least_quantum = settings.quantum;
  std::optional<LogSelection> logged;
  if (options_.log || options_.check_log)
    logged = {options_.log_objects, options_.log_from, options_.log_to};
  return std::make_unique<PreparedRun>(std::move(blueprint), layout, setup, ChosenProtocol(),
                                       settings, start, logged);
}

const Protocol& Simulation::ChosenProtocol() const {
  const auto found = protocols_.find(options_.ProtocolName());
  if (found == protocols_.end()) {
    throw InputError("the protocol ", options_.ProtocolName(), " is not in this program");
  }
  return *found->second;
}

Job Simulation::Describe(const Blueprint& blueprint) const {
  Job job{name_,
          GivenIn(parameters_, parameters_.list().size()),
          GivenIn(flags_, own_flags_),
          inputs_.texts,
          FingerprintOf(blueprint),
          has_exact_end_,
          may_go_on_,
          seed_of_build_,
          renamed_};
  job.flags["sync"] = options_.ProtocolName();
  return job;
}

absl::Status Simulation::CheckProtocol(const Plan& plan) const {
  const std::string chosen = options_.ProtocolName();
  if (const auto refusal = flags_.RefusalOf(chosen); refusal && !tries_every_protocol_) {
    return absl::InvalidArgumentError(Text(*refusal, ", under --sync=", chosen));
  }
  const auto objection_of = [&](const std::string& name) -> std::optional<std::string> {
    const Protocol& protocol = *protocols_.at(name);
    if (std::optional<std::string> refusal = flags_.RefusalOf(name)) return refusal;
    if (plan.settings.balance && !protocol.IsOptimistic()) {
      return "--balance moves objects at any moment, which makes void what it knows to be safe";
    }
    return protocol.Objection(plan.topology);
  };
  const std::optional<std::string> objection = objection_of(chosen);
  if (!objection) return absl::OkStatus();
  std::vector<std::string> able;
  for (const auto& [other, protocol] : protocols_) {
    if (!objection_of(other)) able.push_back(other);
  }
  return absl::FailedPreconditionError(Text(chosen, " cannot run this model: ", *objection,
                                            "; these can: ", absl::StrJoin(able, ", ")));
}

bool OnlyTunes(const std::string& protocol, const std::string& flag) {
  ParameterSet flags;
  Options options;
  options.Declare(flags);
  const Protocols protocols = DeclareProtocols(flags);
  const auto is_its = [&](const DeclaredParameter& own) { return own.protocol() == protocol; };
  return flags.IsOnlyForProtocols(flag) && std::ranges::any_of(flags.Named(flag), is_its);
}

}  // namespace rubato::internal
