#ifndef RUBATO_RUNTIME_TUNING_PLAN_NETWORK_H_
#define RUBATO_RUNTIME_TUNING_PLAN_NETWORK_H_

#include <algorithm>
#include <deque>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "runtime/tuning/notes.h"
#include "runtime/tuning/plans.h"
#include "transport/endpoint.h"

namespace rubato::internal {

// A worker's network as its current plan sees it. Workers have their numbers under that plan, the
// batches of an earlier plan are dropped, and those of a later one wait. Notes pass by.
class PlanNetwork final : public Endpoint {
 public:
  PlanNetwork(WorkerId self, Endpoint& network) : self_(self), network_(network) {}

  // `workers` must last until the next call.
  void Begin(uint32_t plan, std::span<const WorkerId> workers);

  void Send(WorkerId to, Batch& batch) override {
    batch.from = self_;
    batch.plan = plan_;
    network_.Send(workers_[Index(to)], batch);
  }
  void Dispatch(const Pace& pace) override { network_.Dispatch(pace); }
  bool Receive(Batch& batch) override;
  std::chrono::nanoseconds Now() const override { return network_.Now(); }
  std::chrono::nanoseconds FrameInterval() const override { return network_.FrameInterval(); }
  std::chrono::nanoseconds TimeOffCore() const override { return network_.TimeOffCore(); }

  // For a worker that has no part in the plan. It takes in what has arrived.
  void Drain();

  // These two name workers by their numbers in the run. A note leaves at the next Flush, so that a
  // simulated clock has first been charged for making it. It may be for this worker itself.
  void Post(WorkerId to, const Note& note);
  std::optional<std::pair<WorkerId, Note>> TakeNote();
  void Flush();
  bool has_notes() const { return !posted_.empty() || !arrived_.empty(); }
  // Of all the notes that it has posted and taken.
  int64_t note_bytes() const { return note_bytes_; }

 private:
  bool Renumber(Batch& batch) const {
    batch.from = WorkerAt(std::ranges::lower_bound(workers_, batch.from) - workers_.begin());
    return true;
  }

  const WorkerId self_;
  Endpoint& network_;
  uint32_t plan_ = 0;
  std::span<const WorkerId> workers_;
  std::deque<Batch> early_;
  size_t due_ = 0;  // So many of those, from the front, are of this plan.
  std::vector<std::pair<WorkerId, std::string>> posted_;
  std::deque<std::pair<WorkerId, std::string>> arrived_;
  int64_t note_bytes_ = 0;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_TUNING_PLAN_NETWORK_H_
