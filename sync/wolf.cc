// WOLF, by Madisetti, Walrand and Messerschmitt.
//
// Invariant: as in Time Warp, nothing before GVT is rolled back.
//
// Under Time Warp, wrong work spreads from worker to worker, and antimessages follow it one hop at
// a time. Here a worker that gets a bad straggler *calls* all that its wrong messages can have
// reached: its *sphere of influence*. Each is told the earliest time at which it can have been
// affected, which is the straggler's plus the lookahead between the two. It undoes its events from
// there, and runs none past that until the next round of GVT has ended.

#include <algorithm>
#include <cstdint>
#include <memory>
#include <set>
#include <utility>
#include <vector>

#include "rubato/strategy.h"

namespace rubato::protocols {
namespace {

// By worker, the least lookahead on any way there from `source`.
std::vector<Ticks> SphereOf(const Topology& topology, WorkerId source) {
  std::vector<Ticks> distances(topology.workers(), Ticks::Never());
  std::set<std::pair<Ticks, WorkerId>> open = {{distances[Index(source)] = Ticks{}, source}};
  while (!open.empty()) {
    const auto [distance, worker] = open.extract(open.begin()).value();
    for (const auto& [peer, lookahead] : topology.Outputs(worker)) {
      if (distance + lookahead < distances[Index(peer)])
        open.emplace(distances[Index(peer)] = distance + lookahead, peer);
    }
  }
  return distances;
}

class Wolf : public Strategy {
 public:
  Wolf(Worker& worker, int64_t alarm)
      : worker_(worker), alarm_(alarm), calls_(worker.Counter("wolf_calls")) {}

  void Receive(WorkerId /*from*/, const Control& call) override {
    worker_.RollBack(embargo_ = std::min(embargo_, call.time));
  }

  Bounds Advance() override {
    const Gvt& gvt = worker_.gvt();
    if (std::exchange(rounds_, gvt.rounds) != gvt.rounds) called_ = embargo_ = Instant::Never();
    for (const Worker::Rollback& rollback : worker_.TakeRollbacks()) {
      if (!rollback.by_antimessage && rollback.events >= alarm_ && rollback.time < called_)
        Call(rollback.time);
    }
    if (worker_.Earliest() >= std::min(embargo_, worker_.Reach(kHistory / 4))) worker_.RequestGvt();
    return {gvt.time, std::min(std::max(embargo_, gvt.time), worker_.Reach(kHistory)).Next()};
  }

 private:
  static constexpr size_t kHistory = 4096;

  void Call(Instant time) {
    ++calls_;
    called_ = time;
    if (sphere_.empty()) sphere_ = SphereOf(worker_.topology(), worker_.id());
    for (size_t i = 0; i < sphere_.size(); ++i) {
      if (WorkerAt(i) != worker_.id() && sphere_[i] != Ticks::Never())
        worker_.Send(WorkerAt(i), {.time = time.After(sphere_[i])});
    }
  }

  Worker& worker_;
  const int64_t alarm_;
  int64_t& calls_;
  std::vector<Ticks> sphere_;
  int64_t rounds_ = 0;
  // The earliest times of which it has told, and been told, since the last round.
  Instant called_ = Instant::Never();
  Instant embargo_ = Instant::Never();
};

class WolfProtocol : public Protocol {
 public:
  void Declare(Parameters& flags) override {
    flags
        .Add("alarm", &alarm_, "a straggler that undoes so many events of its object starts a call")
        .AtLeast(1);
  }
  bool IsOptimistic() const override { return true; }
  std::unique_ptr<Strategy> Join(Worker& worker) const override {
    return std::make_unique<Wolf>(worker, alarm_);
  }

 private:
  int64_t alarm_ = 32;
};

RUBATO_PROTOCOL(
    WolfProtocol, "wolf",
    "WOLF: Time Warp in which a bad straggler at once stops all whom it may have misled.\n"
    "It suits models in which one late message spoils much work on many workers.");

}  // namespace
}  // namespace rubato::protocols
