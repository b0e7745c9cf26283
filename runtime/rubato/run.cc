#include "rubato/run.h"

#include "runtime/drivers/status.h"
#include "runtime/run/simulation.h"

namespace rubato {
namespace {

struct Caller final : internal::Observer {
  explicit Caller(const Callbacks& callbacks) : callbacks(callbacks) {}

  void Output(std::string_view text) override {
    if (!callbacks.output) {
      output += text;
    } else if (!text.empty()) {
      callbacks.output(text);
    }
  }
  bool Continue(const Progress& progress) override {
    return !callbacks.progress || callbacks.progress(progress);
  }
  void Notice(std::string_view text) override {
    if (callbacks.notice) callbacks.notice(text);
  }

  const Callbacks& callbacks;
  std::string output;
};

}  // namespace

absl::StatusOr<RunResult> Run(std::string_view model, const std::vector<std::string>& arguments,
                              const Callbacks& callbacks) {
  return internal::RunErased([&] { return internal::ModelRegistry::Make(model); }, arguments,
                             callbacks);
}

absl::StatusOr<RunResult> internal::RunErased(
    const std::function<std::unique_ptr<AnyModel>()>& make,
    const std::vector<std::string>& arguments, const Callbacks& callbacks) {
  try {
    Simulation simulation(make());
    simulation.Apply(arguments);
    Caller caller(callbacks);
    absl::StatusOr<RunResult> result = simulation.Run(caller);
    if (result.ok()) result->output = std::move(caller.output);
    return result;
  } catch (...) {
    return StatusOfException();
  }
}

}  // namespace rubato
