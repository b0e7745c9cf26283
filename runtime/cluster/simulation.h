#ifndef RUBATO_RUNTIME_CLUSTER_SIMULATION_H_
#define RUBATO_RUNTIME_CLUSTER_SIMULATION_H_

#include <map>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "runtime/cluster/observer.h"
#include "runtime/cluster/options.h"
#include "runtime/model/any_model.h"
#include "runtime/model/blueprint.h"
#include "runtime/records/run_result.h"
#include "runtime/strategy/strategy.h"

namespace rubato::internal {

// Takes "name=value" for `parameters`, and "--flag=value", "--flag value" or "--flag" for `flags`.
// Throws InputError.
void ApplyArguments(std::span<const std::string> arguments, Parameters& parameters,
                    Parameters& flags);

// A model with its parameters and the flags of a run. It may be run many times.
class Simulation {
 public:
  explicit Simulation(std::unique_ptr<AnyModel> model);
  Simulation(const Simulation&) = delete;
  Simulation& operator=(const Simulation&) = delete;

  Parameters& parameters() { return parameters_; }
  // The runtime's, and those of every protocol. A command may add its own.
  Parameters& flags() { return flags_; }
  const Options& options() const { return options_; }

  void Apply(std::span<const std::string> arguments) {
    ApplyArguments(arguments, parameters_, flags_);
  }

  // The status is InvalidArgument for bad input, FailedPrecondition if the protocol cannot run the
  // model, Aborted for an error of the model, Cancelled if interrupted, and otherwise Internal.
  absl::StatusOr<RunResult> Run(Observer& observer);

 private:
  absl::StatusOr<RunResult> RunOrThrow(Observer& observer);
  std::unique_ptr<Blueprint> Build(bool simulates_clock) const;
  absl::Status CheckProtocol(const std::string& name, const Topology& topology) const;

  std::unique_ptr<AnyModel> model_;
  std::map<std::string, std::unique_ptr<Protocol>> protocols_;
  Options options_;
  Parameters parameters_;
  Parameters flags_{"--"};
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_CLUSTER_SIMULATION_H_
