#ifndef RUBATO_RUNTIME_KERNEL_GOVERNORS_CREEP_GUARD_H_
#define RUBATO_RUNTIME_KERNEL_GOVERNORS_CREEP_GUARD_H_

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

#include "runtime/kernel/governors/governor.h"
#include "runtime/kernel/shard/shard.h"

namespace rubato::internal {

// Ends a chase (see ChaseGuard) that creeps, long before GVT would show it.
//
// A worker that takes part sends antimessages, and then has an event that is only a
// little later than those that it undid. It then runs just its earliest instant, which passes the
// antimessages on, and holds the wrong events for a round of GVT, so that those catch up.
class CreepGuard final : public Governor {
 public:
  CreepGuard(Shard& shard, Instant start) : shard_(shard), last_(start), gvt_(start) {}

  Constraint Constrain() override {
    const int64_t antimessages = shard_.counters.remote_antimessages;
    if (std::exchange(antimessages_, antimessages) != antimessages) Note(start_);
    start_ = InstantOf(shard_.Earliest());
    if (paused_rounds_ == 0 && Creeps(start_)) {
      paused_rounds_ = kPausedRounds;
      limit_ = start_.Next();
    }
    if (paused_rounds_ == 0) return {};
    return {.speculation_limit = std::max(limit_, gvt_.Next())};
  }

  void EndRound(const RoundResult& round) override {
    gvt_ = round.gvt.time;
    paused_rounds_ = std::max(0, paused_rounds_ - 1);
  }

 private:
  // A step creeps if it is so many times shorter than is usual.
  static constexpr double kShorter = 1 << 20;
  // The first may end at once.
  static constexpr int kPausedRounds = 2;

  bool Creeps(Instant start) const {
    const Ticks step = start.tick - last_.tick;
    return step > Ticks{} && static_cast<double>(step.count) * kShorter < usual_step_;
  }

  // A batch that began at `start` has sent antimessages.
  void Note(Instant start) {
    if (start == Instant::Never()) return;
    if (!Creeps(start)) {
      usual_step_ +=
          (std::abs(static_cast<double>((start.tick - last_.tick).count)) - usual_step_) / 16;
    }
    last_ = start;
  }

  Shard& shard_;
  int64_t antimessages_ = 0;
  Instant start_;  // Of the latest batch.
  Instant last_;   // Of the latest that sent antimessages.
  double usual_step_ = 0;

  int paused_rounds_ = 0;
  Instant limit_;
  Instant gvt_;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_GOVERNORS_CREEP_GUARD_H_
