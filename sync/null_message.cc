// Chandy, Misra and Bryant's protocol.
//
// Invariant: nothing earlier than its clock will arrive on a channel. So an event before the least
// input clock is safe. A worker in turn promises each output the earlier of that clock and its own
// next event, plus the channel's lookahead. A promise that has no message to travel with is a null
// message. If every cycle has some lookahead, promises gain on each lap, so there is no deadlock.
//
// An event that is several links away from any other worker also adds the lookahead of those.
//
// Across a long gap between events, that takes many laps. Bryant's time acceleration then finds the
// earliest event anywhere, and moves all clocks up to it at once.

#include <algorithm>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "rubato/strategy.h"
#include "sync/channel_clocks.h"
#include "sync/host_relay.h"

namespace rubato::protocols {
namespace {

struct Options {
  std::string nulls = "eager";
  bool acceleration = true;
};

class NullMessage : public Strategy {
 public:
  NullMessage(Worker& worker, const Options& options)
      : worker_(worker),
        clocks_(worker),
        relay_(worker, kRelay, options.nulls == "eager"),
        eager_(options.nulls == "eager"),
        accelerates_(options.acceleration),
        null_messages_(worker.Counter("null_messages")),
        null_requests_(worker.Counter("null_requests")) {
    worker.UseDistances();
    using Clock = ChannelClocks::Clock;
    std::erase_if(clocks_.inputs(),
                  [&](const Clock& in) { return relay_.CarriesFrom(in.channel.peer); });
    std::erase_if(clocks_.outputs(),
                  [&](const Clock& out) { return relay_.CarriesTo(out.channel.peer); });
  }

  void Receive(WorkerId from, const Control& control) override {
    if (relay_.Receive(from, control)) return;
    if (control.kind == ChannelClocks::kPromise) {
      clocks_.ReceivePromise(from, control.time);
    } else if (ChannelClocks::Clock& output = clocks_.OutputTo(from); output.time <= control.time) {
      output.requested = true;  // Otherwise the answer is on its way already.
    }
  }

  Bounds Advance() override {
    // Without acceleration, GVT only tells when no event is left anywhere.
    const Gvt& gvt = worker_.gvt();
    const Instant proven = accelerates_ || gvt.time == Instant::Never() ? gvt.horizon : Instant{};
    const Instant safe = std::max(std::min(clocks_.LeastInput(), relay_.LeastInput()), proven);
    null_messages_ += relay_.Advance(safe);

    bool owes_promise = false;
    for (ChannelClocks::Clock& output : clocks_.outputs()) {
      if (eager_ || output.requested || worker_.HasMessagesFor(output.channel.peer)) {
        null_messages_ += clocks_.Promise(output, safe) ? 1 : 0;
      }
      owes_promise |= output.requested;
    }

    const Instant earliest = worker_.Earliest();
    if (earliest < safe) {
      idle_advances_ = 0;
    } else {
      if (safe > last_safe_) ++idle_advances_;
      const bool out_of_events = earliest == Instant::Never();
      if (!eager_ && (!out_of_events || owes_promise)) RequestPromises(safe);
      if (out_of_events || (accelerates_ && idle_advances_ >= kCreep)) worker_.RequestGvt();
    }
    last_safe_ = safe;
    return {safe, safe};
  }

 private:
  static constexpr int32_t kRequest = 1;
  static constexpr int32_t kRelay = 2;
  // After this many promises in a row that release no event, the clocks are creeping.
  static constexpr int kCreep = 2;

  // Asks those who hold this worker back.
  void RequestPromises(Instant safe) {
    for (ChannelClocks::Clock& input : clocks_.inputs()) {
      if (input.time > safe || input.requested || safe == Instant::Never()) continue;
      input.requested = true;
      ++null_requests_;
      worker_.Send(input.channel.peer, {.kind = kRequest, .time = input.time});
    }
  }

  Worker& worker_;
  ChannelClocks clocks_;
  HostRelay relay_;
  const bool eager_;
  const bool accelerates_;
  int64_t& null_messages_;
  int64_t& null_requests_;
  Instant last_safe_;
  int64_t idle_advances_ = 0;
};

class NullMessageProtocol : public Protocol {
 public:
  void Declare(Parameters& flags) override {
    flags.Add("nulls", &options_.nulls, "send nulls as promises improve, or only when asked")
        .OneOf({"eager", "on-demand"});
    flags.Add("acceleration", &options_.acceleration, "jump to the next event when clocks creep");
  }

  std::optional<std::string> Objection(const Topology& topology) const override {
    std::vector<WorkerId> cycle;
    for (size_t i = 0; i < topology.workers() && cycle.empty(); ++i) {
      cycle = topology.CycleWithoutLookahead(WorkerAt(i));
    }
    if (cycle.empty()) return std::nullopt;
    std::string workers;
    for (const WorkerId worker : cycle) workers += Text(worker, " -> ");
    return Text("it would deadlock on the cycle of workers ", workers, cycle.front(),
                ", which has zero lookahead");
  }

  std::unique_ptr<Strategy> Join(Worker& worker) const override {
    return std::make_unique<NullMessage>(worker, options_);
  }

 private:
  Options options_;
};

RUBATO_PROTOCOL(NullMessageProtocol, "null-message",
                "Chandy-Misra-Bryant: workers promise each other how far it is safe to run.\n"
                "It never rolls back, and needs lookahead on every cycle between workers.");

}  // namespace
}  // namespace rubato::protocols
