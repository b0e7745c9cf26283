#ifndef RUBATO_RUNTIME_KERNEL_GOVERNORS_BALANCER_H_
#define RUBATO_RUNTIME_KERNEL_GOVERNORS_BALANCER_H_

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "runtime/kernel/events/executor.h"
#include "runtime/kernel/events/plan.h"
#include "runtime/kernel/governors/governor.h"
#include "runtime/kernel/objects/probe.h"

namespace rubato::internal {

// One worker's part in load management, after the Time Warp Operating System's. Once a period, it
// tells another worker, a different one each time, its *effective utilization*: the share of its
// time that went to events that were not rolled back. A worker that hears of a much lower one than
// its own hands over objects enough to even them out. No one else takes part, or stops.
class Balancer final : public Governor, private Probe {
 public:
  Balancer(const Plan& plan, Shard& shard, Executor& executor);

  Constraint Constrain() override {
    return {.round = handover_ ? Constraint::Round::kWanted : Constraint::Round::kNone};
  }
  bool EndStep(std::chrono::nanoseconds start) override;
  void AddTo(GvtTree::Sample& report, bool quiet) override;
  void EndRound(const RoundResult& round) override;
  bool Receive(WorkerId from, const Control& control) override;

 private:
  struct Sample {
    std::chrono::nanoseconds time{};
    std::chrono::nanoseconds busy{};
    int64_t executed = 0;
    int64_t rolled_back = 0;
  };
  struct Handover {
    WorkerId to;
    double share;  // Of this worker's work.
  };

  void Running(const Event& event) override;
  void Ran(const Event& event, std::span<const Message> sent, std::string& effects) override;

  std::chrono::nanoseconds Clock() const;
  void Measure(std::chrono::nanoseconds now);
  std::vector<ObjectId> Choose(const Handover& handover);

  const Plan& plan_;
  Shard& shard_;
  Executor& executor_;
  Sample latest_;
  Sample since_;         // The counts when the latest step ended.
  bool paused_ = false;  // By a cut, or because the run is over.
  std::optional<Sample> period_start_;
  size_t periods_ = 0;
  std::optional<double> utilization_;  // In the last period, unless objects have left since.
  std::optional<Handover> handover_;
  // Short events are timed only now and then.
  uint32_t stride_ = 1;
  uint32_t untimed_ = 0;
  std::chrono::nanoseconds event_start_{};
  // Nanoseconds by object, for this period and the last.
  absl::flat_hash_map<ObjectId, int64_t> work_;
  absl::flat_hash_map<ObjectId, int64_t> earlier_work_;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_GOVERNORS_BALANCER_H_
