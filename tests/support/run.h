#ifndef RUBATO_TESTS_SUPPORT_RUN_H_
#define RUBATO_TESTS_SUPPORT_RUN_H_

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "rubato/model.h"
#include "runtime/records/run_result.h"

namespace rubato::test {

using Arguments = std::vector<std::string>;

struct Outcome {
  bool ok() const { return status.ok(); }
  std::string error() const { return Text(status.message()); }
  // Whether the command would exit with status 2.
  bool refused() const {
    return absl::IsInvalidArgument(status) || absl::IsFailedPrecondition(status);
  }

  absl::Status status;
  std::string output;
  RunResult result;  // Empty unless ok.
};

Outcome RunErased(std::unique_ptr<internal::AnyModel> model, const Arguments& arguments);

// Runs a registered model with parameters and flags, as they would be typed.
Outcome Simulate(std::string_view model, const Arguments& arguments);

// Runs a model that the test defines.
template <typename Model>
Outcome Simulate(const Arguments& arguments = {}, Model model = {}) {
  return RunErased(std::make_unique<internal::ModelOf<Model>>(std::move(model)), arguments);
}

// Expects the sequential run's digest, output and results under every protocol that accepts the
// model: on 2 threads, on 2 processes and on 16 virtual workers with chaos. Returns that run.
Outcome ExpectSameEverywhere(std::string_view model, const Arguments& arguments);

Arguments With(Arguments arguments, const Arguments& more);

// Returns the path of a new file in the test's own folder.
std::string WriteTemporary(std::string_view name, std::string_view bytes);
std::string ReadWhole(const std::string& path);

}  // namespace rubato::test

#endif  // RUBATO_TESTS_SUPPORT_RUN_H_
