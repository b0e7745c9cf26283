// Protocols that wait for every worker must survive a kernel that holds one back, for memory or for
// a checkpoint, and the kernel may not help them along past their own limit.

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <map>

#include "rubato/strategy.h"
#include "tools/conformance/conformance.h"

namespace rubato::conformance {
namespace {

// Lock-step windows, agreed on by controls alone. It never looks at GVT.
class Windows : public Strategy {
 public:
  explicit Windows(Worker& worker) : worker_(worker), workers_(worker.topology().workers()) {}

  void Receive(WorkerId /*from*/, const Control& control) override {
    Meeting& meeting = meetings_[control.count];
    ++meeting.arrivals;
    meeting.least = std::min(meeting.least, control.time);
  }

  // All meet twice for each window: once to flush their messages, and once to find its end.
  Bounds Advance() override {
    while (end_ != Instant::Never() && worker_.Earliest() >= end_) {
      if (!std::exchange(arrived_, true)) Arrive();
      if (meetings_[meeting_].arrivals < workers_) break;
      if (meeting_ % 2 == 1) end_ = std::max(end_, meetings_[meeting_].least);
      meetings_.erase(meeting_++);
      arrived_ = false;
    }
    return {end_, end_};
  }

 private:
  struct Meeting {
    size_t arrivals = 0;
    Instant least = Instant::Never();
  };

  void Arrive() {
    const Ticks lookahead = worker_.topology().LeastLookahead(worker_.id());
    const Control control{.time = worker_.Earliest().After(lookahead), .count = meeting_};
    for (size_t i = 0; i < workers_; ++i) {
      WorkerAt(i) == worker_.id() ? Receive(worker_.id(), control)
                                  : worker_.Send(WorkerAt(i), control);
    }
  }

  Worker& worker_;
  const size_t workers_;
  std::map<int64_t, Meeting> meetings_;
  int64_t meeting_ = 0;
  bool arrived_ = false;
  Instant end_;
};

// Speculates a few events, and lets GVT pass only once it has run them all.
class Buckets : public Strategy {
 public:
  explicit Buckets(Worker& worker) : worker_(worker) {}

  bool ReadyForGvt() override { return worker_.Earliest() >= limit_; }
  Bounds Advance() override {
    limit_ = std::max(worker_.Reach(50), worker_.gvt().horizon.Next());
    if (ReadyForGvt()) worker_.RequestGvt();
    return {worker_.gvt().horizon, limit_};
  }

 private:
  Worker& worker_;
  Instant limit_;
};

RUBATO_PROTOCOL(SimpleProtocol<Windows>, "windows", "");
RUBATO_PROTOCOL(SimpleProtocol<Buckets>, "buckets", "");

TEST(Conformance, HoldsForProtocolsWithABarrierOfTheirOwn) {
  const std::array<std::string, 2> protocols = {"windows", "buckets"};
  Counts totals;
  for (uint64_t seed = 1; seed <= 200; ++seed) {
    ASSERT_EQ(CheckSeed(seed, protocols, totals), absl::OkStatus());
  }
  EXPECT_GT(totals["throttled_rounds"], 50);
  EXPECT_GT(totals["resumptions"], 10);
}

}  // namespace
}  // namespace rubato::conformance
