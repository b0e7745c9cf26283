// Whatever a strategy does with its wider powers, it cannot change a result.

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <map>
#include <random>

#include "rubato/strategy.h"
#include "tools/conformance/conformance.h"

namespace rubato::conformance {
namespace {

// A GVT algorithm that is not the kernel's. In a round, each worker sends all others a marker. Once
// it has all markers, and so all that was sent before them, it sends its minimum.
class MarkerGvt {
 public:
  explicit MarkerGvt(Worker& worker) : worker_(worker), rounds_(worker.Counter("own_rounds")) {}

  void Receive(const Control& control) {
    Phase& phase = phases_[control.count];
    ++phase.arrivals;
    phase.least = std::min(phase.least, control.time);
  }

  // One round follows another. A worker that is alone has one at each call.
  Instant Advance() {
    for (int step = 0; step < 4 && gvt_ != Instant::Never(); ++step) {
      if (!std::exchange(has_spoken_, true))
        Tell({.time = phase_ % 2 == 0 ? Instant{} : worker_.ReportMinimum(), .count = phase_});
      if (phases_[phase_].arrivals < worker_.topology().workers()) break;
      if (phase_ % 2 == 1) {
        worker_.AdoptGvt(gvt_ = std::max(gvt_, phases_[phase_].least));
        ++rounds_;
      }
      phases_.erase(phase_++);
      has_spoken_ = false;
    }
    return gvt_;
  }

 private:
  struct Phase {
    size_t arrivals = 0;
    Instant least = Instant::Never();
  };

  void Tell(const Control& control) {
    for (size_t i = 0; i < worker_.topology().workers(); ++i)
      WorkerAt(i) == worker_.id() ? Receive(control) : worker_.Send(WorkerAt(i), control);
  }

  Worker& worker_;
  int64_t& rounds_;
  std::map<int64_t, Phase> phases_;
  int64_t phase_ = 0;
  bool has_spoken_ = false;
  Instant gvt_;
};

// Uses each power at random, whenever GVT has moved.
template <bool kOwnGvt>
class Wild : public Strategy {
 public:
  explicit Wild(Worker& worker)
      : worker_(worker),
        own_(worker),
        random_(Index(worker.id()) + 31 * worker.topology().workers()),
        heard_(worker.Counter("heard_rollbacks")),
        withheld_(worker.Counter("seen_withheld")),
        saves_(worker.Counter("chosen_saves")) {
    if (random_() % 2 == 0) worker.UseDistances();
  }

  void Receive(WorkerId /*from*/, const Control& control) override { own_.Receive(control); }

  Bounds Advance() override {
    const Instant safe = kOwnGvt ? own_.Advance() : worker_.gvt().horizon;
    const Instant gvt = kOwnGvt ? safe : worker_.gvt().time;
    if (std::exchange(gvt_, gvt) != gvt) Play();
    heard_ += std::ssize(worker_.TakeRollbacks());
    withheld_ += worker_.EarliestWithheld() != Instant::Never() ? 1 : 0;
    const Instant limit = std::max(worker_.Reach(40), gvt.Next());
    if (!kOwnGvt && worker_.EarliestAllowed() >= limit) worker_.RequestGvt();
    return {safe, limit};
  }

  uint32_t EventsPerSave(ObjectId /*object*/, size_t /*bytes*/) override {
    ++saves_;
    return 1 + random_() % 9;
  }

 private:
  void Play() {
    if (random_() % 8 == 0) worker_.RollBack(worker_.Reach(random_() % 20));
    if (random_() % 4 == 0) worker_.WithholdFrom(worker_.Reach(random_() % 50));
    if (random_() % 2 == 0) return worker_.LimitObjects({});
    worker_.LimitObjects([gvt = gvt_, salt = random_()](ObjectId object, Ticks /*depth*/) {
      return (Index(object) + salt) % 3 == 0 ? gvt.Next() : Instant::Never();
    });
  }

  Worker& worker_;
  MarkerGvt own_;
  std::mt19937 random_;
  int64_t& heard_;
  int64_t& withheld_;
  int64_t& saves_;
  Instant gvt_;
};

template <bool kOwnGvt>
struct WildProtocol : SimpleProtocol<Wild<kOwnGvt>> {
  bool IsOptimistic() const override { return true; }
  bool ChoosesSaves() const override { return true; }
};

RUBATO_PROTOCOL(WildProtocol<false>, "wild", "");
RUBATO_PROTOCOL(WildProtocol<true>, "wild-gvt", "");

Counts Check(const std::string& protocol) {
  Counts totals;
  for (uint64_t seed = 1; seed <= 200; ++seed)
    EXPECT_EQ(CheckSeed(seed, std::array{protocol}, totals), absl::OkStatus());
  return totals;
}

TEST(Conformance, HoldsForAProtocolThatUndoesWithholdsLimitsAndSavesAtRandom) {
  Counts totals = Check("wild");
  for (const char* name : {"heard_rollbacks", "seen_withheld", "chosen_saves", "coasted_events"})
    EXPECT_GT(totals[name], 50) << name;
}

TEST(Conformance, HoldsForSuchAProtocolWithAGvtOfItsOwn) {
  Counts totals = Check("wild-gvt");
  EXPECT_GT(totals["own_rounds"], 1000);
  EXPECT_GT(totals["resumptions"], 10);
  EXPECT_GT(totals["cancelled_back_events"], 50);
}

}  // namespace
}  // namespace rubato::conformance
