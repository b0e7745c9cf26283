#ifndef RUBATO_TESTS_SUPPORT_RUN_H_
#define RUBATO_TESTS_SUPPORT_RUN_H_

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "rubato/run.h"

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

// Runs a model that is registered or that the test defines, with parameters and flags as they would
// be typed.
template <typename Model>
Outcome Simulate(Model model, const Arguments& arguments = {}) {
  std::string output;
  const absl::StatusOr<RunResult> result =
      Run(std::move(model), arguments, {.output = [&](std::string_view text) { output += text; }});
  return {result.status(), std::move(output), result.value_or(RunResult())};
}

// Expects the sequential run's digest, output and results under every protocol that accepts the
// model: on 2 threads, on 2 processes and on 16 virtual workers with chaos. Returns that run.
Outcome ExpectSameEverywhere(std::string_view model, const Arguments& arguments);

Arguments With(Arguments arguments, const Arguments& more);

// A path in the test's own folder.
std::string Temporary(std::string_view name);
// Returns the path of a new file there.
std::string WriteTemporary(std::string_view name, std::string_view bytes);
std::string ReadWhole(const std::string& path);

}  // namespace rubato::test

#endif  // RUBATO_TESTS_SUPPORT_RUN_H_
