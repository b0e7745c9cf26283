#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "runtime/strategy/strategy.h"
#include "tools/command/command.h"
#include "tools/command/table.h"
#include "tools/command/terminal.h"
#include "tools/conformance/conformance.h"

namespace rubato::internal {
namespace {

class ConformCommand final : public Command {
 public:
  std::string_view Usage() const override { return "[PROTOCOL ...] [flags]"; }

  void Declare(Parameters& flags) override {
    flags.Add("seeds", &seeds_, "how many random models to try").AtLeast(1);
    flags.Add("seed", &first_, "the first of them");
    flags.Add("threads", &threads_, "run on so many threads, and not on the virtual cluster")
        .AtLeast(1);
    flags.Add("processes", &processes_, "likewise on processes").AtLeast(1);
  }

  absl::Status Run(Arguments arguments) override {
    std::vector<std::string> protocols;
    for (; !arguments.empty() && !arguments.front().starts_with("-");
         arguments = arguments.subspan(1)) {
      ProtocolRegistry::Make(protocols.emplace_back(arguments.front()));
    }
    if (protocols.empty()) protocols = ProtocolRegistry::Names();
    ApplyFlags(arguments);

    std::vector<std::string> workers;
    if (threads_) workers.push_back(Text("--threads=", *threads_));
    if (processes_) workers.push_back(Text("--processes=", *processes_));
    Counts totals;
    TerminalObserver observer("conform", {});
    for (uint64_t done = 0; done < seeds_; ++done) {
      if (!observer.Continue({static_cast<double>(done), seeds_, totals["committed_events"]})) {
        return absl::CancelledError(Text("interrupted at --seed=", first_ + done));
      }
      absl::Status status = conformance::CheckSeed(first_ + done, protocols, totals, workers);
      if (!status.ok()) return status;
    }
    totals.erase("peak_event_bytes");
    std::vector<std::vector<std::string>> rows;
    for (const auto& [name, count] : totals) rows.push_back({name, Grouped(count)});
    PrintOut(Text(Table(rows, 1), Grouped(static_cast<int64_t>(seeds_)), " seeds conform.\n"));
    return absl::OkStatus();
  }

 private:
  uint64_t seeds_ = 1000;
  uint64_t first_ = 1;
  std::optional<uint32_t> threads_;
  std::optional<uint32_t> processes_;
};

RUBATO_COMMAND(
    ConformCommand, "conform",
    "Put protocols through the conformance suite.\n"
    "Each seed is a random, order-sensitive model with random options, run on the virtual\n"
    "cluster and checked against a naive simulator. Some seeds also bound the work and the\n"
    "memory of an uneven model at two sizes. A failure prints the command that repeats it.");

}  // namespace
}  // namespace rubato::internal
