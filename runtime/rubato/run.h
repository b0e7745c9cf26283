#ifndef RUBATO_RUNTIME_RUBATO_RUN_H_
#define RUBATO_RUNTIME_RUBATO_RUN_H_

// PUBLIC. A run as a library call. It never exits the process, and handles no signal, unless
// --catch-faults asks it to survive a handler that crashes in speculation.
//
//   const absl::StatusOr<rubato::RunResult> result = rubato::Run(Match{}, {"--threads=4"});
//   if (result.ok()) std::cout << result->output << result->results.at("hits").mean;

#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "rubato/model.h"
#include "runtime/records/run_result.h"  // RunResult, Summary, Counts, StopReason, Progress

namespace rubato {

// Each is optional. An exception from one fails the run.
struct Callbacks {
  // Takes the committed output as it comes, on a worker's thread, in place of RunResult::output.
  // It also gets what came before an error.
  std::function<void(std::string_view text)> output{};
  // Called many times a second, on the caller's thread. False interrupts the run.
  std::function<bool(const Progress& progress)> progress{};
  // Takes what the user should know though the run goes on, such as that crash, on any thread.
  std::function<void(std::string_view text)> notice{};
};

// Runs a model that RUBATO_MODEL has registered. `arguments` are its parameters and the flags that
// choose a protocol and workers on this machine, as they would be typed.
//
// The status is InvalidArgument for bad input, FailedPrecondition if the protocol cannot run the
// model, Aborted for an error of the model, Cancelled if it was interrupted, and else Internal.
//
// Threads may call it at the same time, but not with --processes, which forks.
absl::StatusOr<RunResult> Run(std::string_view model,
                              const std::vector<std::string>& arguments = {},
                              const Callbacks& callbacks = {});

namespace internal {

absl::StatusOr<RunResult> RunErased(const std::function<std::unique_ptr<AnyModel>()>& make,
                                    const std::vector<std::string>& arguments,
                                    const Callbacks& callbacks);

}  // namespace internal

// Likewise for a model that need not be registered. Its fields are the defaults of its parameters.
template <typename Model>
requires(!std::is_convertible_v<Model, std::string_view>) absl::StatusOr<RunResult> Run(
    Model model, const std::vector<std::string>& arguments = {}, const Callbacks& callbacks = {}) {
  const auto make = [&] { return std::make_unique<internal::ModelOf<Model>>(std::move(model)); };
  return internal::RunErased(make, arguments, callbacks);
}

}  // namespace rubato

#endif  // RUBATO_RUNTIME_RUBATO_RUN_H_
