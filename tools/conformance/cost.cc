#include "tools/conformance/cost.h"

#include <malloc.h>

#include <algorithm>
#include <array>
#include <memory>

#include "absl/strings/str_join.h"
#include "runtime/records/record_file.h"
#include "runtime/run/simulation.h"
#include "tools/conformance/dice.h"
#include "tools/conformance/shapes.h"

namespace rubato::conformance {
namespace {

constexpr std::array kSizes = {1500, 6000};
constexpr int64_t kCap = 256 << 10;
// What a worker may take beside its account: pools that are not yet used up, and buffers.
constexpr int64_t kOverhead = 256 << 10;
// The history of the few thousand events that a protocol may want.
constexpr int64_t kOrdinaryHistory = 2 << 20;

// It asks the allocator, and so also sees what the kernel fails to count.
int64_t HeapBytes() {
  const struct mallinfo2 heap = mallinfo2();
  return static_cast<int64_t>(heap.uordblks + heap.hblkhd);
}

struct Measurement final : internal::Observer {
  void Output(std::string_view text) override {
    output_crc = internal::Crc32(text, output_crc);
    if (text.size() > kCap / 4) Continue({});
  }
  bool Continue(const Progress& /*progress*/) override {
    heap_bytes = std::max(heap_bytes, HeapBytes() - heap_before);
    return true;
  }

  // A count, for each message and each event that the run has handled.
  double Each(int64_t count) const {
    return static_cast<double>(count) /
           static_cast<double>(result->Count("messages") + result->Count("executed_events"));
  }

  absl::StatusOr<RunResult> result;
  uint32_t output_crc = 0;
  int64_t heap_before = HeapBytes();
  int64_t heap_bytes = 0;
};

Measurement Measure(const ShapedModel& model, const std::vector<std::string>& flags) {
  internal::Simulation simulation(std::make_unique<internal::ModelOf<ShapedModel>>(model));
  simulation.Apply(flags);
  simulation.options().work_limit = WorkLimitFor(model.size);
  Measurement measurement;
  measurement.result = simulation.Run(measurement);
  return measurement;
}

int64_t StateBytes(const ShapedModel& model) {
  return model.shape.state_bytes + model.shape.growth_bytes * model.size / model.nodes();
}

// What it copied other than to take an event back, for which a whole copy is fair.
int64_t BytesCopiedToSave(const ShapedModel& model, const RunResult& result) {
  const int64_t copies = result.Count("rollbacks") + result.Count("migrations") + model.nodes();
  return std::max<int64_t>(0, result.Count("copied_bytes") - 2 * copies * StateBytes(model));
}

std::string CheckOneSize(const ShapedModel& model, const Measurement& run, bool capped) {
  if (!run.result.ok()) return Text(run.result.status().message());
  const Measurement sequential =
      Measure(model, {"--virtual=1", "--sync=" + internal::ReferenceProtocol()});
  if (!sequential.result.ok()) return Text(sequential.result.status().message());
  if (run.result->digest != sequential.result->digest) return "the digest differs";
  if (run.output_crc != sequential.output_crc) return "the output differs";
  const int64_t workers = std::ssize(run.result->per_worker);
  const int64_t most = 2 * sequential.heap_bytes + workers * (2 * kCap + kOverhead);
  if (capped && run.heap_bytes > most) {
    return Text("memory is not bounded: the heap grows by ", run.heap_bytes, " bytes, and ", most,
                " would do");
  }
  const int64_t peak = run.result->Count("peak_event_bytes");
  if (model.shape.one_token && peak > workers * kOrdinaryHistory) {
    return Text("history is not freed: one token takes ", peak, " bytes of it");
  }
  return "";
}

}  // namespace

std::string CheckCost(uint64_t seed, const std::string& protocol, Counts& totals) {
  if (seed % kSeedsPerCostCheck != 1) return "";
  const Shape& shape = kShapes[seed / kSeedsPerCostCheck % kShapes.size()];
  Dice dice(seed);
  // Their own flags may ask protocols for any waste, so those keep their defaults.
  std::vector<std::string> flags = {
      "--sync=" + protocol, Text("--virtual=", dice.OneOf({2, 2, 3, 4})),
      Text("--speeds=", dice.OneOf({"1", "1,0.2", "0.2,1"})),
      Text("--cancellation=", dice.OneOf({"aggressive", "lazy", "reevaluate"})),
      Text("--risk-free=", dice.Below(4) == 0)};
  // A sequential run of the others does not fit the cap, or their states may not be copied under
  // it.
  const bool capped = shape.print_bytes + shape.load_bytes > 1;
  if (capped) flags.push_back(Text("--memory=", kCap));

  std::array<double, kSizes.size()> upkeep{};
  std::array<double, kSizes.size()> copied{};
  std::string difference;
  for (size_t i = 0; i < kSizes.size() && difference.empty(); ++i) {
    const ShapedModel model{shape, kSizes[i]};
    const Measurement run = Measure(model, flags);
    if (absl::IsFailedPrecondition(run.result.status())) return "";
    difference = CheckOneSize(model, run, capped);
    if (!difference.empty()) break;
    upkeep[i] = run.Each(run.result->Count("upkeep_steps"));
    copied[i] = run.Each(BytesCopiedToSave(model, *run.result));
  }
  const auto check_growth = [&](const char* what, const auto& each, double slack) {
    if (!difference.empty() || each[1] <= 2 * each[0] + slack) return;
    difference = Text("time is not linear: the ", what, " for each event rise from ",
                      Fixed{each[0], 1}, " to ", Fixed{each[1], 1}, " at four times the size");
  };
  check_growth("steps of upkeep", upkeep, 4);
  check_growth("bytes copied", copied, 100);
  ++totals["cost_checks"];
  if (difference.empty()) return "";
  return Text("on ", shape.name, " with ", absl::StrJoin(flags, " "), ", ", difference);
}

internal::WorkLimit WorkLimitFor(int64_t events) {
  return {.events = 200 * events + 50'000, .idle_steps = 5'000'000};
}

}  // namespace rubato::conformance
