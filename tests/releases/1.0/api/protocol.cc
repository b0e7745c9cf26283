// Uses all that rubato/strategy.h offered in release 1.0. Its flags share their names with flags of
// that release and of later ones.

#include <algorithm>
#include <memory>
#include <optional>
#include <string>

#include "rubato/strategy.h"

namespace api {
namespace {

using rubato::Instant;
using rubato::Ticks;
using rubato::WorkerId;

static_assert(Instant{Ticks{1}, 0}.Next() == Instant{.tick = Ticks{1}, .step = 1});
static_assert(Instant{}.After(Ticks{2}) < Instant::Never());
static_assert(rubato::Index(rubato::WorkerAt(2)) == 2);
static_assert(rubato::Control{1, {}, {}, 2, 3} != rubato::Control{});
static_assert(rubato::Activity{1, 2, 3, 4, 5, 6} != rubato::Activity{});

// Time Warp within a window. It greets its peers, and counts what it can ask of its worker.
class Curious : public rubato::Strategy {
 public:
  explicit Curious(rubato::Worker& worker, double window = 1)
      : worker_(worker), window_(worker.scale().ToTicks(window)), heard_(worker.Counter("heard")) {}

  rubato::Bounds Advance() override {
    const rubato::Gvt& gvt = worker_.gvt();
    const Instant limit = std::max(gvt.time.After(window_), gvt.time.Next());
    if (!greeted_) Greet(gvt, limit);
    if (worker_.Earliest() >= std::min(limit, worker_.Reach(100))) worker_.RequestGvt();
    return {.safe = gvt.time, .limit = limit};
  }
  void Receive(WorkerId from, const rubato::Control& control) override {
    heard_ += from != worker_.id() && control.kind == 1 ? 1 : 0;
  }
  bool ReadyForGvt() override { return greeted_; }

 private:
  void Greet(const rubato::Gvt& gvt, Instant limit) {
    greeted_ = true;
    const rubato::Activity done = worker_.activity();
    const int64_t work = done.executed + done.speculated + done.rolled_back + done.cancelled +
                         done.sent + done.received + gvt.rounds;
    const size_t active = worker_.SharesCore() ? 0 : worker_.ActiveObjects(limit, 10);
    for (const rubato::Channel& channel : worker_.topology().Outputs(worker_.id())) {
      worker_.Send(channel.peer, {.kind = worker_.HasMessagesFor(channel.peer) ? 0 : 1,
                                  .time = worker_.EarliestOutput(gvt.time, channel.lookahead),
                                  .other_time = gvt.horizon,
                                  .count = work,
                                  .other_count = static_cast<int64_t>(active)});
    }
  }

  rubato::Worker& worker_;
  const Ticks window_;
  int64_t& heard_;
  bool greeted_ = false;
};

class CuriousProtocol : public rubato::Protocol {
 public:
  void Declare(rubato::Parameters& flags) override {
    flags.Add("window", &window_, "how far past GVT events may run").Above(0);
    flags.Add("seed", &seed_, "the run's seed");
    for (const char* name : {"catch-faults", "jobs", "replications", "warm-up"}) {
      flags.Add(name, &word_, "a word").OneOf({"none", "mine"});
    }
  }
  bool IsParallel() const override { return true; }
  bool IsOptimistic() const override { return true; }
  std::optional<std::string> Objection(const rubato::Topology& topology) const override {
    for (size_t i = 0; i < topology.workers(); ++i) {
      const WorkerId id = rubato::WorkerAt(i);
      if (topology.LeastLookahead(id) == Ticks{} && !topology.CycleWithoutLookahead(id).empty()) {
        return rubato::Text("worker ", id, " has ", topology.Inputs(id).size(), " inputs");
      }
    }
    if (seed_ == 13) return "the seed is 13";
    return std::nullopt;
  }
  std::unique_ptr<rubato::Strategy> Join(rubato::Worker& worker) const override {
    return std::make_unique<Curious>(worker, window_);
  }

 private:
  double window_ = 2;
  uint64_t seed_ = 1;
  std::string word_ = "none";
};

RUBATO_PROTOCOL(CuriousProtocol, "curious", "Time Warp within a window.");
RUBATO_PROTOCOL(rubato::SimpleProtocol<Curious>, "simple", "The same, with no flags.");

}  // namespace
}  // namespace api
