#ifndef RUBATO_SYNC_HOST_RELAY_H_
#define RUBATO_SYNC_HOST_RELAY_H_

#include <algorithm>
#include <cstdint>
#include <map>
#include <utility>
#include <vector>

#include "rubato/strategy.h"

namespace rubato::protocols {

// Carries the promises of Chandy, Misra and Bryant between hosts of many workers. Where the
// channels from one host to another are many, they are *bundled*, and share one clock.
//
// A worker of the sending host gathers the promises of all senders. It sends the least to one
// worker of the other host, which spreads it to the receivers. So a promise crosses once for a pair
// of hosts, and not for each pair of workers. Different workers do that for different hosts.
//
// Only channels with lookahead are bundled, so each cycle that this adds has some too.
class HostRelay {
 public:
  // It uses three kinds of control, from `first_kind` on. If it is not `enabled`, it bundles
  // nothing.
  HostRelay(Worker& worker, int32_t first_kind, bool enabled)
      : worker_(worker),
        topology_(worker.topology()),
        first_kind_(first_kind),
        host_(topology_.HostOf(worker.id())) {
    if (!enabled) return;
    for (size_t i = 0; i < topology_.workers(); ++i) {
      if (topology_.HostOf(WorkerAt(i)) == starts_.size()) starts_.push_back(i);
    }
    starts_.push_back(topology_.workers());
    if (starts_.size() == 2 || starts_.size() > topology_.workers()) return;
    outward_ = Bundles(&Topology::Outputs);
    inward_ = Bundles(&Topology::Inputs);
  }

  bool CarriesTo(WorkerId peer) const { return outward_.contains(topology_.HostOf(peer)); }
  bool CarriesFrom(WorkerId peer) const { return inward_.contains(topology_.HostOf(peer)); }

  // Returns whether the control is one of its own.
  bool Receive(WorkerId from, const Control& control) {
    const auto host = static_cast<size_t>(control.count);
    if (control.kind == first_kind_ + kGather) {
      outward_.at(host).members.at(from) = control.time;
      outward_.at(host).has_news = true;
    } else if (control.kind == first_kind_ + kCross) {
      inward_.at(host).passed = control.time;
      inward_.at(host).has_news = true;
    } else if (control.kind == first_kind_ + kSpread) {
      inward_.at(host).own = control.time;
    }
    return control.kind >= first_kind_ && control.kind <= first_kind_ + kSpread;
  }

  // No message before this can arrive on a bundled channel.
  Instant LeastInput() const {
    Instant least = Instant::Never();
    for (const auto& [host, bundle] : inward_) {
      if (bundle.lookahead != Ticks::Never())
        least = std::min(least, std::max(bundle.own, bundle.passed));
    }
    return least;
  }

  // Makes this worker's promises, and passes on those of others. Returns how many controls it sent.
  int64_t Advance(Instant safe) {
    sent_ = 0;
    if (outward_.empty() && inward_.empty()) return 0;
    // A promise must not overtake the messages before it, so it waits until they have left.
    const bool messages_leave =
        std::exchange(messages_, worker_.activity().sent) != worker_.activity().sent;
    for (auto& [host, bundle] : outward_) {
      if (bundle.lookahead != Ticks::Never()) Promise(host, bundle, safe, messages_leave);
      if (!std::exchange(bundle.has_news, false)) continue;
      Instant least = Instant::Never();
      for (const auto& [sender, promise] : bundle.members) least = std::min(least, promise);
      if (least > bundle.passed) Send(Gateway(host, host_), kCross, host_, bundle.passed = least);
    }
    for (auto& [host, bundle] : inward_) {
      if (!std::exchange(bundle.has_news, false)) continue;
      for (const auto& [receiver, unused] : bundle.members)
        Send(receiver, kSpread, host, bundle.passed);
    }
    return sent_;
  }

 private:
  enum Stage : int32_t { kGather, kCross, kSpread };

  // The channels between this host and another, in one direction.
  struct Bundle {
    Ticks lookahead = Ticks::Never();  // The least of this worker's own, if it has any.
    Instant own{};                     // The latest promise that it has made or been given.
    Instant held{};                    // One that waits for messages to leave.
    // These are for the gateway: the workers here that have channels, with any promise of theirs,
    // and the latest promise that has crossed.
    std::map<WorkerId, Instant> members;
    Instant passed{};
    bool has_news = false;
  };

  // The worker of `host` that deals with `other`.
  WorkerId Gateway(size_t host, size_t other) const {
    return WorkerAt(starts_[host] + other % (starts_[host + 1] - starts_[host]));
  }

  // Both hosts find the same: channels are bundled if that takes fewer controls.
  std::map<size_t, Bundle> Bundles(std::vector<Channel> (Topology::*channels_of)(WorkerId)
                                       const) const {
    const size_t hosts = starts_.size() - 1;
    std::vector<Bundle> all(hosts);
    std::vector<int64_t> saved(hosts, -1);
    std::vector<bool> lacks_lookahead(hosts);
    std::vector<bool> is_peer(topology_.workers());
    for (size_t i = starts_[host_]; i < starts_[host_ + 1]; ++i) {
      size_t last = hosts;
      for (const Channel& channel : (topology_.*channels_of)(WorkerAt(i))) {
        const size_t host = topology_.HostOf(channel.peer);
        if (std::exchange(last, host) == host) ++saved[host];
        if (!is_peer[Index(channel.peer)]) --saved[host];
        is_peer[Index(channel.peer)] = true;
        if (channel.lookahead == Ticks{}) lacks_lookahead[host] = true;
        if (WorkerAt(i) == worker_.id())
          all[host].lookahead = std::min(all[host].lookahead, channel.lookahead);
        if (Gateway(host_, host) == worker_.id()) all[host].members.try_emplace(WorkerAt(i));
      }
    }
    std::map<size_t, Bundle> bundles;
    for (size_t host = 0; host < hosts; ++host) {
      if (host != host_ && saved[host] > 0 && !lacks_lookahead[host])
        bundles[host] = std::move(all[host]);
    }
    return bundles;
  }

  void Promise(size_t host, Bundle& bundle, Instant safe, bool messages_leave) {
    const Instant latest = worker_.EarliestOutput(safe, bundle.lookahead);
    const Instant promise = messages_leave ? bundle.held : latest;
    bundle.held = latest;
    // A worker that has safe events will soon have a better one.
    const bool is_small = promise.tick < bundle.own.tick + Ticks{bundle.lookahead.count / 4};
    if (promise <= bundle.own || (is_small && worker_.Earliest() < safe)) return;
    Send(Gateway(host_, host), kGather, host, bundle.own = promise);
  }

  void Send(WorkerId to, Stage stage, size_t host, Instant time) {
    const Control control{
        .kind = first_kind_ + stage, .time = time, .count = static_cast<int64_t>(host)};
    if (to == worker_.id()) {
      Receive(to, control);
    } else {
      worker_.Send(to, control);
      ++sent_;
    }
  }

  Worker& worker_;
  const Topology& topology_;
  const int32_t first_kind_;
  const size_t host_;
  std::vector<size_t> starts_;        // The first worker of each host, and then their number.
  std::map<size_t, Bundle> outward_;  // By the other host, as is the next.
  std::map<size_t, Bundle> inward_;
  int64_t messages_ = 0;
  int64_t sent_ = 0;
};

}  // namespace rubato::protocols

#endif  // RUBATO_SYNC_HOST_RELAY_H_
