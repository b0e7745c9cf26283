#include "tools/analysis/verifier.h"
#include "tools/command/model_command.h"
#include "tools/command/table.h"
#include "tools/command/terminal.h"

namespace rubato::internal {
namespace {

class VerifyCommand final : public ModelCommand {
 public:
  bool Decides(std::string_view flag) const override {
    return !Options::DecidesResult(flag) && flag != "config";
  }

 private:
  absl::Status RunModel(Simulation& simulation) override {
    for (const Parameter& flag : simulation.flags().list()) {
      if (flag.given() && Decides(flag.name())) {
        throw InputError("verify runs on one thread and writes nothing; drop --", flag.name());
      }
    }
    TerminalObserver observer("verify", {});
    const absl::StatusOr<int64_t> events = Verify(simulation, observer);
    if (!events.ok()) return events.status();
    PrintOut(Text(simulation.name(), " keeps the rules in all ", Grouped(*events), " events.\n"));
    return absl::OkStatus();
  }
};

RUBATO_COMMAND(
    VerifyCommand, "verify",
    "Find where a model breaks determinism.\n"
    "Every event is run, rolled back and run again. It names the object, the time and the\n"
    "field where a global variable, rand(), the wall clock or a field left out of the state\n"
    "changes the outcome.");

}  // namespace
}  // namespace rubato::internal
