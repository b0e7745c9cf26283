// Uses all that rubato/run.h, main.h and version.h offered in release 1.0. With no argument it
// makes library calls and prints what they give, and with any it is the command.

#include "rubato/main.h"

#include <iostream>
#include <type_traits>

#include "rubato/run.h"
#include "rubato/version.h"

static_assert(RUBATO_VERSION_MAJOR * 10000 + RUBATO_VERSION_MINOR * 100 + RUBATO_VERSION_PATCH >=
              10000);
static_assert(std::is_aggregate_v<rubato::RunResult> && std::is_aggregate_v<rubato::Progress>);
static_assert(std::is_copy_assignable_v<rubato::RunResult>);

namespace {

struct Tick {};
struct Clock {
  static void Start(rubato::Context& sim) { sim.Send(sim.Self(), 1.0, Tick{}); }
  void On(rubato::Context& sim, const Tick& tick) {
    sim.Check(sim.Now() < 5, "it is too late");
    sim.Print("tick ", sim.Now());
    sim.Record("time", sim.Now());
    sim.Send(sim.Self(), 1.0, tick);
  }
};
struct Clocks {
  using Objects = rubato::Types<Clock>;
  using Messages = rubato::Types<Tick>;
  int clocks = 0;

  void Build(rubato::World& world) const {
    for (int i = 0; i < clocks; ++i) world.Add(Clock{});
  }
};

void Show(const absl::StatusOr<rubato::RunResult>& result) {
  if (!result.ok()) {
    std::cout << absl::StatusCodeToString(result.status().code()) << "\n";
    return;
  }
  const rubato::Counts& counts = result->counts;
  std::cout << result->output << result->digest << ' ' << result->sync << ' '
            << (result->stop_reason == rubato::StopReason::kEndTime)
            << (result->stop_reason == rubato::StopReason::kNoEvents) << ' '
            << result->Count("committed_events") << ' ' << counts.at("committed_messages") << ' '
            << result->per_worker.size() << ' ' << result->predicted_speedup.has_value()
            << (result->simulated_seconds > 0) << (result->wall_seconds >= 0)
            << (result->peak_memory_bytes > 0) << "\n";
  for (const auto& [name, summary] : result->results) {
    const auto [count, mean, stddev, min, max] = summary;
    const rubato::Summary copy{
        .count = count, .mean = mean, .stddev = stddev, .min = min, .max = max};
    std::cout << rubato::Text(name, ' ', count, ' ', mean, ' ', stddev, ' ', min, ' ', max, ' ',
                              copy == summary, "\n");
  }
}

}  // namespace

int main(int argc, char** argv) {
  if (argc > 1) return rubato::Main(argc, argv);
  const rubato::Callbacks callbacks{
      .output = [](std::string_view text) { std::cout << text; },
      .progress =
          [](const rubato::Progress& progress) {
            return progress.time <= progress.end.value_or(progress.time) + 1 &&
                   progress.events >= 0 && progress.simulated_seconds >= 0;
          }};
  Show(rubato::Run(Clocks{}));
  Show(rubato::Run(Clocks{.clocks = 2}, {"--end=3", "--threads=2", "--sync=simple"}));
  Show(rubato::Run(Clocks{.clocks = 3}, {"--end", "4", "--virtual=2"}, callbacks));
  Show(rubato::Run(Clocks{.clocks = 1}, {}, callbacks));
  Show(rubato::Run(Clocks{.clocks = 2}, {"--sync=curious", "--virtual=2", "--seed=13"}));
  Show(rubato::Run("town"));
  Show(rubato::Run("town", {"names=/dev/null", "bills=/dev/null", "days=1"}, callbacks));
}
