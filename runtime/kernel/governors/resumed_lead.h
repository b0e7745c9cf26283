#ifndef RUBATO_RUNTIME_KERNEL_GOVERNORS_RESUMED_LEAD_H_
#define RUBATO_RUNTIME_KERNEL_GOVERNORS_RESUMED_LEAD_H_

#include <algorithm>
#include <optional>

#include "runtime/kernel/governors/governor.h"
#include "runtime/kernel/shard/shard.h"
#include "runtime/records/cut.h"

namespace rubato::internal {

// The lead bytes (see LeadBound) that a run takes over from a cut. They go on counting as such
// until GVT has caught up, and no worker may add to its objects' lead meanwhile. Else each
// resumption would grant a new allowance.
class ResumedLead final : public Governor {
 public:
  ResumedLead(Shard& shard, const Outset& outset)
      : shard_(shard),
        bytes_(outset.lead_bytes),
        gvt_(outset.time),
        latest_(Index(shard.self) == 0 ? outset.latest : Instant{}) {}

  Constraint Constrain() override {
    if (!own_latest_) {
      own_latest_.emplace();
      shard_.objects.ForEach([this](ObjectId /*id*/, Object& object) {
        own_latest_ = std::max(*own_latest_, object.last());
      });
    }
    return {.limit = gvt_ < *own_latest_ ? own_latest_->Next() : Instant::Never()};
  }

  void AddTo(GvtTree::Sample& report, bool /*quiet*/) override {
    if (gvt_ < latest_) report.lead_bytes += bytes_;
  }
  void EndRound(const RoundResult& round) override { gvt_ = round.gvt.time; }

 private:
  Shard& shard_;
  const int64_t bytes_;
  Instant gvt_;
  const Instant latest_;  // Of any event in the cut. Only the first worker counts the bytes.
  std::optional<Instant> own_latest_;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_GOVERNORS_RESUMED_LEAD_H_
