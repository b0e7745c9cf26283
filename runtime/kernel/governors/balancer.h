#ifndef RUBATO_RUNTIME_KERNEL_GOVERNORS_BALANCER_H_
#define RUBATO_RUNTIME_KERNEL_GOVERNORS_BALANCER_H_

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "runtime/gvt/signals.h"
#include "runtime/kernel/events/executor.h"
#include "runtime/kernel/events/plan.h"
#include "runtime/kernel/objects/probe.h"

namespace rubato::internal {

// One worker's part in load management, after the Time Warp Operating System's. Once a period, it
// tells another worker, a different one each time, its *effective utilization*: the share of its
// time that went to events that were not rolled back. A worker that hears of a much lower one than
// its own hands over objects enough to even them out. No one else takes part, or stops.
class Balancer final : public Probe {
 public:
  Balancer(WorkerId self, const Plan& plan, Executor& executor);

  void Running(const Event& event) override;
  void Ran(const Event& event, std::span<const Message> sent, std::string& effects) override;
  // Call it once a step, with the time at which the step began.
  void Measure(std::chrono::nanoseconds now);
  void Receive(WorkerId from, const Control& offer);

  bool WantsGvt() const { return handover_.has_value(); }
  // Call it when a round of GVT has ended, before the worker reports in the next.
  void HandOver(Instant gvt);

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

  std::chrono::nanoseconds Clock() const;
  std::vector<ObjectId> Choose(const Handover& handover);

  WorkerId self_;
  const Plan& plan_;
  Executor& executor_;
  Sample latest_;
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
