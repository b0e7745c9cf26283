#ifndef RUBATO_TRANSPORT_VIRTUAL_NETWORK_H_
#define RUBATO_TRANSPORT_VIRTUAL_NETWORK_H_

#include <chrono>
#include <cstdint>
#include <deque>
#include <map>
#include <optional>
#include <random>
#include <set>
#include <span>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "transport/dock.h"
#include "transport/endpoint.h"
#include "transport/host_map.h"

namespace rubato::internal {

// What the virtual network charges.
struct NetworkCosts {
  // Between hosts, batches share frames only if one costs this much.
  bool calls_for_frames() const { return per_batch > std::chrono::microseconds(2); }

  std::chrono::nanoseconds latency{1000};   // From sender to receiver.
  std::chrono::nanoseconds per_batch{100};  // Processor time at each end.
  double nanoseconds_per_byte = 0.1;        // Added to the latency.
};

// A simulated network and a simulated clock for each of any number of workers on one thread. It
// also says whose turn it is: always the worker whose clock is least.
//
// With a chaos seed, batches are delayed, those that may overtake do, and workers stall. The same
// seed gives the same interleaving.
class VirtualNetwork {
 public:
  // `far` is between hosts, and `near` within one.
  VirtualNetwork(HostMap hosts, const NetworkCosts& far, const NetworkCosts& near,
                 std::optional<uint64_t> chaos);
  // Each worker is a host.
  VirtualNetwork(size_t workers, const NetworkCosts& costs, std::optional<uint64_t> chaos)
      : VirtualNetwork(HostMap(std::vector<size_t>(workers, 1)), costs, costs, chaos) {}

  Endpoint& endpoint(WorkerId worker) { return nodes_[Index(worker)]; }

  // Gives a worker a turn at `time`, if it waits and another has one then or later. So an alarm
  // alone never keeps a run from being found to hang.
  void Alarm(WorkerId worker, std::chrono::nanoseconds time) {
    if (!turns_.empty() && turns_.begin()->first >= time) ScheduleBy(nodes_[Index(worker)], time);
  }

  // Starts the next turn. There is none if every worker waits and nothing is on its way.
  std::optional<WorkerId> BeginTurn();

  // Ends a turn, which took `spent` after its last send. A worker that `waits` has its next when a
  // batch reaches it.
  void EndTurn(WorkerId worker, std::chrono::nanoseconds spent, bool waits);

  // Says that the last `length` of the turn that has just ended went to the event at `key`. A
  // message for that object, and not later than it, ends the turn when it arrives. An earlier one
  // does not if `harmless` marks its type.
  void AllowInterrupt(WorkerId worker, EventKey key, std::span<const uint8_t> harmless,
                      std::chrono::nanoseconds length);
  // Call it at the start of each turn. It returns whether one did.
  bool TakeInterrupt(WorkerId worker) {
    return std::exchange(nodes_[Index(worker)].running, {}).is_cut_short;
  }

 private:
  using Time = std::chrono::nanoseconds;

  struct Arrival {
    Batch batch;
    Time cost;  // To its receiver.
  };
  using Inbox = std::multimap<Time, Arrival>;
  using Turns = std::set<std::pair<Time, WorkerId>>;

  struct Running {
    EventKey key = kNeverKey;
    std::span<const uint8_t> harmless{};
    Time start{};
    bool is_cut_short = false;
  };

  struct Node final : Endpoint {
    void Send(WorkerId to, Batch& batch) override;
    void Dispatch(const Pace& pace) override;
    bool Receive(Batch& batch) override;
    Time FrameInterval() const override;
    Time Now() const override { return clock; }

    VirtualNetwork* network = nullptr;
    WorkerId id{};
    Time clock{};
    Running running;
    std::optional<Turns::iterator> turn;
    Turns::node_type spare_turn;
    Inbox inbox;                                       // By arrival. Ties keep their order.
    absl::flat_hash_map<WorkerId, Time> last_arrival;  // Of what this worker sent, by receiver.
  };

  struct Host {
    Host(const HostMap& hosts, size_t host) : dock(hosts, host) {}

    Dock dock;
    absl::flat_hash_map<size_t, Time> last_arrival;  // Of its frames, by receiving host.
  };

  void Transmit(Node& from, WorkerId to, Batch& batch);
  void Transmit(Node& from, size_t host, Dock::Frame frame);
  // When something of so many bytes arrives, that `from` sends now. It charges `from` for it.
  Time Launch(Node& from, const NetworkCosts& costs, size_t bytes);
  void Deliver(WorkerId to, Batch& batch, Time arrival, Time cost);
  void Interrupt(Node& node, const Batch& batch, Time arrival);
  void ScheduleBy(Node& node, Time time);
  // Under chaos, one call in `odds` gives a time spread over three orders of magnitude.
  Time Disturbance(uint64_t odds);

  const HostMap map_;
  const NetworkCosts far_;
  const NetworkCosts near_;
  std::deque<Host> hosts_;  // There are none unless batches share frames.
  std::optional<std::mt19937_64> chaos_;
  std::vector<Node> nodes_;
  Turns turns_;
  std::vector<Inbox::node_type> spare_batches_;
};

}  // namespace rubato::internal

#endif  // RUBATO_TRANSPORT_VIRTUAL_NETWORK_H_
