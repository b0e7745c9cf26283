#include "models/network/tcp.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <iterator>
#include <utility>

#include "models/network/units.h"

namespace rubato::network {
namespace {

constexpr uint32_t kDuplicatesOfLoss = 3;
constexpr uint32_t kMostTimeouts = 15;
constexpr Ticks kLongestBackoff{60 * kTicksPerSecond};

}  // namespace

void Sender::Start(const Site& site) {
  const Scenario& scenario = site.scenario;
  const Flow& flow = scenario.flows[site.flow];
  packets_ = scenario.PacketsOf(flow);
  window_ = {static_cast<double>(scenario.initial_window), kMostPackets};
  control_ = scenario.control->first;
  Measure(site, scenario.RoundTripOf(flow));  // As a handshake would have.
  SendWhatFits(site);
  round_end_ = highest_;
  RestartTimer(site);
}

void Sender::Take(const Site& site, const Packet& ack) {
  ack.value() > acknowledged_ ? TakeNew(site, ack) : TakeDuplicate(site);
  SendWhatFits(site);
}

void Sender::TakeDuplicate(const Site& site) {
  // After a timeout, they may answer packets that were sent twice.
  if (phase_ == Phase::kAfterTimeout) return;
  if (phase_ != Phase::kOpen || ++duplicates_ < kDuplicatesOfLoss) {
    ++inflation_;
    return;
  }
  // Limited transmit does not count, and one round has one reaction.
  window_.in_flight = std::min<double>(next_ - acknowledged_, window_.size);
  if (acknowledged_ >= reacting_until_) React(site, site.scenario.control->on_loss);
  phase_ = Phase::kFirstRecovery;
  reacting_until_ = recovering_until_ = highest_;
  inflation_ = kDuplicatesOfLoss;
  Send(site, acknowledged_);
}

void Sender::TakeNew(const Site& site, const Packet& ack) {
  const uint32_t packets = ack.value() - acknowledged_;
  acknowledged_ = ack.value();
  next_ = std::max(next_, acknowledged_);
  duplicates_ = timeouts_ = 0;
  if (acknowledged_ > timed_) {
    Measure(site, site.sim.NowTicks() - timed_since_);
    timed_ = kNone;
  }
  const bool is_partial = acknowledged_ < recovering_until_ && phase_ != Phase::kAfterTimeout;
  if (is_partial) {
    inflation_ = std::max(0, inflation_ - static_cast<int32_t>(packets) + 1);
    Send(site, acknowledged_);
    // So with many packets lost, a timeout takes over.
    if (std::exchange(phase_, Phase::kLaterRecovery) == Phase::kFirstRecovery) RestartTimer(site);
  } else {
    inflation_ = 0;
    if (phase_ != Phase::kAfterTimeout || acknowledged_ > recovering_until_) phase_ = Phase::kOpen;
    RestartTimer(site);
  }

  const bool is_calm = acknowledged_ > reacting_until_;
  const bool is_marked = ack.Is(Packet::kMarked);
  const bool ends_round = acknowledged_ >= round_end_;
  if (ends_round) round_end_ = highest_;
  window_.in_flight = next_ - acknowledged_;
  site.scenario.control->on_ack(
      control_, window_,
      {site.sim.Now(), static_cast<double>(packets), site.sim.ToUnits(rtt_), is_marked, ends_round,
       (is_calm && !is_marked) || phase_ == Phase::kAfterTimeout});
  if (is_marked && is_calm) React(site, site.scenario.control->on_mark);
}

void Sender::Take(const Site& site, const Timeout& timeout) {
  if (!timer_.Expires(site.sim, timeout)) return;
  site.sim.Record("timeouts", 1);
  if (++timeouts_ > kMostTimeouts) {
    acknowledged_ = packets_;
    return;
  }
  window_.in_flight = std::max<int64_t>(0, int64_t{next_} - acknowledged_ - inflation_);
  if (timeouts_ == 1) React(site, site.scenario.control->on_loss);
  window_.size = 1;
  phase_ = Phase::kAfterTimeout;
  reacting_until_ = recovering_until_ = highest_;
  next_ = acknowledged_;
  duplicates_ = inflation_ = 0;
  rto_ = std::max(rto_, std::min(rto_ * 2, kLongestBackoff));
  SendWhatFits(site);
  // Real timers are not exact. Else senders that have collided twice would go on doing so.
  const Ticks jitter{timeouts_ > 1 ? site.sim.Between(0, rto_.count / 64) : 0};
  timer_.Start(site.sim, rto_ + jitter, Timeout{site.flow});
}

void Sender::React(const Site& site, Reaction reaction) {
  reaction(control_, window_);
  site.sim.Check(!std::isnan(window_.threshold),
                 "its congestion control has set a threshold that is not a number");
  window_.size = window_.threshold = std::max(2.0, window_.threshold);
  reacting_until_ = highest_;
}

void Sender::Measure(const Site& site, Ticks rtt) {
  const int64_t error = rtt.count - smooth_rtt_.count;
  const bool is_first = smooth_rtt_ == Ticks{};
  rtt_variation_.count += is_first ? rtt.count / 2 : (std::abs(error) - rtt_variation_.count) / 4;
  smooth_rtt_.count += is_first ? error : error / 8;
  rtt_ = rtt;
  // The margin keeps a round trip that never varies from ending just as the timer does.
  rto_ = std::max(site.scenario.min_rto,
                  smooth_rtt_ + std::max(rtt_variation_ * 4, Ticks{smooth_rtt_.count / 4}));
}

void Sender::Send(const Site& site, uint32_t number) {
  if (number < highest_) {
    site.sim.Record("retransmissions", 1);
    timed_ = kNone;  // An acknowledgement would not say which copy it answers.
  } else if (timed_ == kNone) {
    timed_ = number;
    timed_since_ = site.sim.NowTicks();
  }
  highest_ = std::max(highest_, number + 1);
  site.ports.Forward(site.sim, site.scenario,
                     site.scenario.PacketOf(site.scenario.flows[site.flow], number));
}

void Sender::SendWhatFits(const Site& site) {
  if (!(window_.size >= 1)) {
    site.sim.Check(!std::isnan(window_.size),
                   "its congestion control has set a window that is not a number");
    window_.size = 1;
  }
  window_.size = std::min(window_.size, site.scenario.max_window);
  while (next_ < packets_ && next_ - acknowledged_ + 1 <= window_.size + inflation_)
    Send(site, next_++);
}

bool Receiver::Add(uint32_t number) {
  if (number < missing) return false;
  if (number == missing) {
    ++missing;
    if (!later.empty() && later.begin()->first == missing)
      missing = later.extract(later.begin()).mapped();
    return true;
  }
  auto after = later.upper_bound(number);
  if (after != later.begin() && number < std::prev(after)->second) return false;
  const auto stretch = after != later.begin() && std::prev(after)->second == number
                           ? std::prev(after)
                           : later.emplace_hint(after, number, 0);
  stretch->second = after != later.end() && after->first == number + 1
                        ? later.extract(after).mapped()
                        : number + 1;
  return true;
}

}  // namespace rubato::network
