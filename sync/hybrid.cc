// Conservative where it can be, and optimistic in place of blocking.
//
// Invariant: `safe` is the later of two proofs, the least channel clock and the horizon of GVT.
// Both still hold under speculation, because a rollback never reaches back before `safe`, and so
// cancels and resends only messages that are later than what was promised.
//
// Events before `safe` run with no history. Beyond it a worker speculates, as far as its
// AdaptiveWindow allows and while it can afford to save its states, and it picks how to cancel.

#include <algorithm>
#include <bit>
#include <optional>
#include <utility>

#include "rubato/strategy.h"
#include "sync/adaptive_window.h"
#include "sync/cancellation_choice.h"
#include "sync/channel_clocks.h"
#include "sync/copy_budget.h"

namespace rubato::protocols {
namespace {

// A round of GVT costs about as much as this many null messages, for each level of its tree.
constexpr size_t kChannelsPerLevel = 8;
// Promises gain a lookahead at a time, so they serve only for events that are this few away.
constexpr int64_t kLookaheadsInReach = 4;

size_t LevelsOfGvt(const Topology& topology) {
  return (std::bit_width(topology.workers() - 1) + 1) / 2;
}

// Whether `worker` keeps its output channels supplied with promises. On a cycle without lookahead
// they would say nothing that GVT does not.
bool Promises(const Topology& topology, WorkerId worker) {
  return topology.Outputs(worker).size() <= kChannelsPerLevel * LevelsOfGvt(topology) &&
         topology.CycleWithoutLookahead(worker).empty();
}

// A round of GVT proves one lookahead. Promises prove one for each hop that the round takes.
Ticks GainByWaiting(const Topology& topology, WorkerId worker) {
  constexpr size_t kHopsPerLevel = 4;
  const size_t hops = Promises(topology, worker) ? kHopsPerLevel * LevelsOfGvt(topology) : 1;
  return topology.LeastLookahead(worker) * static_cast<int64_t>(hops);
}

Ticks LeastInputLookahead(const Topology& topology, WorkerId worker) {
  Ticks least = Ticks::Never();
  for (const Channel& input : topology.Inputs(worker)) least = std::min(least, input.lookahead);
  return least;
}

class Hybrid : public Strategy {
 public:
  explicit Hybrid(Worker& worker)
      : worker_(worker),
        window_(worker, GainByWaiting(worker.topology(), worker.id())),
        budget_(worker),
        cancellation_(worker),
        promises_(Promises(worker.topology(), worker.id())),
        reach_(LeastInputLookahead(worker.topology(), worker.id()) * kLookaheadsInReach),
        null_messages_(worker.Counter("null_messages")) {
    const Topology& topology = worker.topology();
    const auto promised = [&](const Channel& input) { return Promises(topology, input.peer); };
    if (promises_ || std::ranges::any_of(topology.Inputs(worker.id()), promised)) {
      clocks_.emplace(worker);
    }
  }

  void Receive(WorkerId from, const Control& control) override {
    if (clocks_) clocks_->ReceivePromise(from, control.time);
  }

  Bounds Advance() override {
    const Gvt& gvt = worker_.gvt();
    const Instant promised = clocks_ ? clocks_->LeastInput() : Instant{};
    const Instant safe = std::max(gvt.horizon, promised);
    const Instant earliest = worker_.Earliest();
    if (promises_) Promise(safe, earliest);
    cancellation_.Review();

    const bool affords = budget_.Affords();
    const Instant window = window_.Limit(safe);
    bool needs_gvt = !affords ? earliest >= safe : window_.Nearing(safe);
    // Events that are near will soon be proved safe, by whichever proof has been the better.
    if (earliest < safe.After(reach_) && reach_ > Ticks{})
      needs_gvt = earliest >= safe && gvt.horizon >= promised;
    if (needs_gvt) worker_.RequestGvt();

    // An optimistic protocol has to run the events at GVT in the end, even with no proof.
    if (gvt.time > stuck_.time || gvt.horizon > gvt.time) stuck_ = gvt;
    const bool runs_at_gvt = affords || gvt.rounds >= stuck_.rounds + kStuckRounds;
    return {safe, std::max(affords ? window : safe, runs_at_gvt ? gvt.time.Next() : safe)};
  }

 private:
  static constexpr int64_t kStuckRounds = 2;

  // Where workers speculate far past `safe`, a small promise helps nobody, and so goes only along
  // with messages.
  void Promise(Instant safe, Instant earliest) {
    const int64_t speculated = worker_.activity().speculated;
    if (std::exchange(speculated_, speculated) != speculated) {
      frontier_ = earliest != Instant::Never() ? earliest : last_earliest_;
    }
    // So a worker that counts on promises for its next event always gives its own.
    frontier_ = std::min(frontier_, last_earliest_ = earliest);
    const Ticks lead = frontier_.tick - safe.tick;
    for (ChannelClocks::Clock& output : clocks_->outputs()) {
      const bool helps =
          lead <= reach_ ||
          (safe.tick - std::max(output.time, worker_.gvt().horizon).tick) * kLookaheadsInReach >=
              lead;
      if (!helps && !worker_.HasMessagesFor(output.channel.peer)) continue;
      null_messages_ += clocks_->Promise(output, safe) ? 1 : 0;
    }
  }

  Worker& worker_;
  AdaptiveWindow window_;
  CopyBudget budget_;
  CancellationChoice cancellation_;
  const bool promises_;
  const Ticks reach_;
  std::optional<ChannelClocks> clocks_;
  int64_t& null_messages_;
  int64_t speculated_ = 0;
  Instant frontier_;  // About how far it has speculated.
  Instant last_earliest_;
  Gvt stuck_;  // The last round that brought progress.
};

class HybridProtocol : public SimpleProtocol<Hybrid> {
 public:
  bool IsOptimistic() const override { return true; }
};

RUBATO_PROTOCOL(HybridProtocol, "hybrid",
                "Runs what it can prove safe, and speculates beyond that as far as it pays.\n"
                "It needs no lookahead and has no flags. A worker count alone picks it.");

}  // namespace
}  // namespace rubato::protocols
