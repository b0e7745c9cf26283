#ifndef RUBATO_SYNC_CHANNEL_CLOCKS_H_
#define RUBATO_SYNC_CHANNEL_CLOCKS_H_

#include <algorithm>
#include <cstdint>
#include <vector>

#include "rubato/strategy.h"

namespace rubato::protocols {

// A clock for each end of each of a worker's channels, as Chandy, Misra and Bryant keep them.
//
// Messages do not cross a channel in the order of their times, so its clock is not the time of the
// last one. It is the sender's promise that no earlier message will follow.
class ChannelClocks {
 public:
  // The kind of the control message that carries a promise.
  static constexpr int32_t kPromise = 0;

  struct Clock {
    Channel channel;
    Instant time{};
    bool requested = false;  // The receiver has asked for a later promise.
  };

  explicit ChannelClocks(Worker& worker) : worker_(worker) {
    for (const Channel& in : worker.topology().Inputs(worker.id())) inputs_.push_back({in});
    for (const Channel& out : worker.topology().Outputs(worker.id())) outputs_.push_back({out});
  }

  std::vector<Clock>& inputs() { return inputs_; }
  std::vector<Clock>& outputs() { return outputs_; }
  Clock& OutputTo(WorkerId peer) { return Find(outputs_, peer); }

  void ReceivePromise(WorkerId from, Instant promise) {
    Clock& input = Find(inputs_, from);
    input.time = promise;
    input.requested = false;
  }

  // No message before this can arrive.
  Instant LeastInput() const {
    Instant least = Instant::Never();
    for (const Clock& input : inputs_) least = std::min(least, input.time);
    return least;
  }

  // Sends the latest promise that holds, if it is news. Returns whether that took a
  // null message: a promise with no real message to travel with.
  bool Promise(Clock& output, Instant safe) {
    const Instant promise = worker_.EarliestOutput(safe, output.channel.lookahead);
    const bool is_null = !worker_.HasMessagesFor(output.channel.peer);
    if (promise <= output.time) return false;
    // A worker that has safe events will soon have a better promise.
    const Ticks small_gain{output.channel.lookahead.count / 4};
    if (is_null && promise.tick < output.time.tick + small_gain && worker_.Earliest() < safe) {
      return false;
    }
    output.time = promise;
    output.requested = false;
    worker_.Send(output.channel.peer, {.kind = kPromise, .time = promise});
    return is_null;
  }

 private:
  static Clock& Find(std::vector<Clock>& clocks, WorkerId peer) {
    return *std::ranges::lower_bound(clocks, peer, {},
                                     [](const Clock& clock) { return clock.channel.peer; });
  }

  Worker& worker_;
  std::vector<Clock> inputs_;
  std::vector<Clock> outputs_;
};

}  // namespace rubato::protocols

#endif  // RUBATO_SYNC_CHANNEL_CLOCKS_H_
