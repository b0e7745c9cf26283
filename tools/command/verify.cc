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
    for (const DeclaredParameter& flag : simulation.flags().list()) {
      if (flag.given() && Decides(flag.name())) {
        throw InputError("verify runs on one thread and writes nothing; drop --", flag.name());
      }
    }
    TerminalObserver observer("verify", {});
    const absl::StatusOr<Verified> verified = Verify(simulation, observer);
    if (!verified.ok()) return verified.status();
    const auto [events, too_large, unrepeatable] = *verified;
    const int64_t tried = events - too_large - unrepeatable;
    PrintOut(Text(simulation.name(), " keeps the rules in ",
                  tried == events ? "all " : Text("the ", Grouped(tried), " that were tried of "),
                  Grouped(events), " events.\n"));
    if (too_large != 0) {
      PrintOut(Text("The events of large states were sampled, which left out ", Grouped(too_large),
                    ". A shorter run has a greater share tried.\n"));
    }
    if (unrepeatable != 0) {
      PrintOut(Text("Objects that never speculate had ", Grouped(unrepeatable),
                    ", which may not run twice.\n"));
    }
    return absl::OkStatus();
  }
};

RUBATO_COMMAND(
    VerifyCommand, "verify",
    "Find where a model breaks determinism.\n"
    "Every event is run, rolled back and run again. It names the object, the time and the\n"
    "field where a global variable, rand(), the wall clock or a field left out of the state\n"
    "changes the outcome. In a long run, the events of large states are sampled.");

}  // namespace
}  // namespace rubato::internal
