#include "runtime/tuning/plan_network.h"

#include "runtime/codec/codec.h"

namespace rubato::internal {

void PlanNetwork::Begin(uint32_t plan, std::span<const WorkerId> workers) {
  plan_ = plan;
  workers_ = workers;
  std::erase_if(early_, [plan](const Batch& batch) { return batch.plan < plan; });
  const auto is_due = [plan](const Batch& batch) { return batch.plan == plan; };
  due_ = std::stable_partition(early_.begin(), early_.end(), is_due) - early_.begin();
}

bool PlanNetwork::Receive(Batch& batch) {
  if (due_ > 0) {
    --due_;
    batch = std::move(early_.front());
    early_.pop_front();
    return Renumber(batch);
  }
  while (network_.Receive(batch)) {
    if (batch.plan == plan_) return Renumber(batch);
    if (batch.plan == Batch::kPlanning) {
      for (std::string& note : batch.reports) arrived_.emplace_back(batch.from, std::move(note));
    } else if (batch.plan > plan_) {
      early_.push_back(std::exchange(batch, {}));
    }
  }
  return false;
}

void PlanNetwork::Drain() {
  for (Batch batch; Receive(batch);) {
  }
}

void PlanNetwork::Post(WorkerId to, const Note& note) {
  note_bytes_ += std::ssize(posted_.emplace_back(to, Encode(note)).second);
}

std::optional<std::pair<WorkerId, Note>> PlanNetwork::TakeNote() {
  if (arrived_.empty()) return std::nullopt;
  const auto [from, bytes] = std::move(arrived_.front());
  arrived_.pop_front();
  note_bytes_ += std::ssize(bytes);
  return std::pair(from, Decode<Note>(bytes));
}

void PlanNetwork::Flush() {
  for (auto& [to, note] : posted_) {
    if (to == self_) {
      arrived_.emplace_back(to, std::move(note));
      continue;
    }
    Batch batch;
    batch.from = self_;
    batch.plan = Batch::kPlanning;
    batch.reports.push_back(std::move(note));
    network_.Send(to, batch);
  }
  if (!posted_.empty()) network_.Dispatch(Pace::Stalled());
  posted_.clear();
}

}  // namespace rubato::internal
