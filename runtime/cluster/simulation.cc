#include "runtime/cluster/simulation.h"

#include <deque>
#include <utility>
#include <vector>

#include "absl/strings/str_join.h"
#include "runtime/cluster/crew.h"
#include "runtime/cluster/driver.h"
#include "runtime/placement/placement.h"
#include "runtime/records/output_file.h"

namespace rubato::internal {

Simulation::Simulation(std::unique_ptr<AnyModel> model) : model_(std::move(model)) {
  if (model_) model_->Declare(parameters_);
  options_.Declare(flags_);
  for (const auto& [name, entry] : ProtocolRegistry::All()) {
    (protocols_[name] = entry.make())->Declare(flags_);
  }
}

void ApplyArguments(std::span<const std::string> arguments, Parameters& parameters,
                    Parameters& flags) {
  for (size_t i = 0; i < arguments.size(); ++i) {
    std::string_view name = arguments[i];
    const bool is_flag = name.starts_with("--");
    if (is_flag) name.remove_prefix(2);
    if (const size_t equals = name.find('='); equals != std::string_view::npos) {
      (is_flag ? flags : parameters).Set(name.substr(0, equals), name.substr(equals + 1));
      continue;
    }
    if (!is_flag) throw InputError(Quoted(name), " is neither name=value nor a --flag");
    const Parameter* flag = flags.Find(name);
    if (flag == nullptr || flag->is_switch()) {
      flags.Set(name, "true");
    } else if (i + 1 < arguments.size() && !arguments[i + 1].starts_with("--")) {
      flags.Set(name, arguments[++i]);
    } else {
      throw InputError("--", name, " needs a value: ", flag->help());
    }
  }
}

absl::StatusOr<RunResult> Simulation::Run(Observer& observer) {
  try {
    return RunOrThrow(observer);
  } catch (const InputError& error) {
    return absl::InvalidArgumentError(error.what());
  } catch (const ModelError& error) {
    return absl::AbortedError(Text("the model's Build: ", error.what()));
  } catch (const Interrupted& error) {
    return absl::CancelledError(error.what());
  } catch (...) {
    return absl::InternalError(DescribeException());
  }
}

std::unique_ptr<Blueprint> Simulation::Build(bool simulates_clock) const {
  parameters_.CheckComplete();
  auto blueprint =
      std::make_unique<Blueprint>(model_->MakeSchema(), options_.seed, options_.step_limit);
  blueprint->simulates_clock = simulates_clock;
  World world(*blueprint);
  model_->Build(world);
  blueprint->links.Seal(blueprint->object_count());
  if (options_.end) {
    blueprint->end = world.ToTicks(*options_.end);
    if (blueprint->end == Ticks::Never()) {
      throw InputError("--end must be below ", world.ToUnits(Ticks::Never()),
                       ", where this model's time ends");
    }
  }
  return blueprint;
}

absl::Status Simulation::CheckProtocol(const std::string& name, const Topology& topology) const {
  const std::optional<std::string> objection = protocols_.at(name)->Objection(topology);
  if (!objection) return absl::OkStatus();
  std::vector<std::string> able;
  for (const auto& [other, protocol] : protocols_) {
    if (!protocol->Objection(topology)) able.push_back(other);
  }
  return absl::FailedPreconditionError(Text(name, " cannot run this model: ", *objection,
                                            "; these can: ", absl::StrJoin(able, ", ")));
}

absl::StatusOr<RunResult> Simulation::RunOrThrow(Observer& observer) {
  const std::string name = options_.ProtocolName();
  if (!protocols_.contains(name))
    throw InputError("the protocol ", name, " is not in this program");
  const Protocol& protocol = *protocols_.at(name);
  const Layout layout = options_.MakeLayout(protocol.IsParallel());
  const KernelSettings settings = options_.MakeSettings(layout);

  const std::unique_ptr<Blueprint> built = Build(layout.is_virtual);
  Blueprint& blueprint = *built;
  const auto profile = [&] { return ProfileTraffic(*Build(true), settings); };
  const Directory directory(blueprint, settings,
                            Place(options_.placement, blueprint, layout.workers(), profile),
                            layout.workers());
  const Topology topology = TopologyOf(blueprint, directory);
  if (absl::Status status = CheckProtocol(name, topology); !status.ok()) return status;

  std::deque<OutputFile> files;
  std::vector<Sink> sinks = {[&](std::string_view text) { observer.Output(text); }};
  for (const std::string& path : blueprint.files) {
    sinks.emplace_back(
        [&file = files.emplace_back(path)](std::string_view text) { file.Write(text); });
  }
  Collector collector(layout.workers(), layout.is_virtual ? layout.workers() : layout.threads,
                      sinks);
  const Plan plan{blueprint, directory, topology, protocol, settings};
  const Launch launch{plan, layout, collector, observer};
  std::optional<double> predicted_speedup;
  if (layout.is_virtual) {
    predicted_speedup = RunOnVirtualCluster(launch);
  } else if (layout.processes > 1) {
    RunOnProcesses(launch);
  } else {
    RunOnThreads(launch);
  }
  for (const Sink& sink : sinks) sink("");  // No output is a result too.

  absl::StatusOr<RunResult> result = collector.Result();
  if (result.ok()) {
    result->sync = name;
    result->predicted_speedup = predicted_speedup;
  }
  return result;
}

}  // namespace rubato::internal
