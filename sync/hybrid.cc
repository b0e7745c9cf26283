// Conservative where it can be, and optimistic in place of blocking.
//
// Invariant: `safe` is the later of two proofs, the least channel clock and the horizon of GVT.
// Both still hold under speculation, because a rollback never reaches back before `safe`, and so
// cancels and resends only messages that are later than what was promised.
//
// Events before `safe` run with no history. Beyond it a worker speculates, as far as its own recent
// waste allows.

#include <algorithm>
#include <optional>

#include "rubato/strategy.h"
#include "sync/adaptive_window.h"
#include "sync/channel_clocks.h"

namespace rubato::protocols {
namespace {

// With more channels than this, a worker's null messages cost more than rounds of GVT.
constexpr size_t kMostChannels = 8;

// Whether `worker` keeps its output channels supplied with promises. On a cycle without lookahead
// they would say nothing that GVT does not.
bool Promises(const Topology& topology, WorkerId worker) {
  return topology.Outputs(worker).size() <= kMostChannels &&
         topology.CycleWithoutLookahead(worker).empty();
}

class Hybrid : public Strategy {
 public:
  explicit Hybrid(Worker& worker)
      : worker_(worker),
        window_(worker),
        promises_(Promises(worker.topology(), worker.id())),
        has_lookahead_(promises_ || worker.topology().LeastLookahead(worker.id()) > Ticks{}),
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
    Instant safe = worker_.gvt().horizon;
    if (clocks_) safe = std::max(safe, clocks_->LeastInput());
    if (clocks_ && promises_) {
      for (ChannelClocks::Clock& output : clocks_->outputs()) {
        null_messages_ += clocks_->Promise(output, safe) ? 1 : 0;
      }
    }
    const Instant limit = std::max(window_.Limit(safe), worker_.gvt().time.Next());
    // With lookahead, GVT can make the next events safe again. Without, it only moves the window.
    if (has_lookahead_ ? worker_.Earliest() >= safe : window_.Nearing(safe)) worker_.RequestGvt();
    return {safe, limit};
  }

 private:
  Worker& worker_;
  AdaptiveWindow window_;
  const bool promises_;
  const bool has_lookahead_;
  std::optional<ChannelClocks> clocks_;
  int64_t& null_messages_;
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
