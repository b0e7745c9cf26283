// First come, first served. A later customer never delays an earlier one, so a customer's start is
// known when it arrives, and a station need not hold its queue (Kiefer and Wolfowitz's recursion).
//
// Both classes have:
//   Book(stage, now, service)  When a customer that arrives now starts, or Never if it is lost.
//   Backlog(sim)               The service that is booked for after now, in the model's units.

#ifndef RUBATO_MODELS_QUEUES_SERVERS_H_
#define RUBATO_MODELS_QUEUES_SERVERS_H_

#include <algorithm>
#include <array>
#include <cstdint>
#include <deque>
#include <functional>
#include <queue>
#include <vector>

#include "models/queues/network.h"
#include "rubato/model.h"

namespace queues {

using rubato::Ticks;

// The common case has a flat state, which is the cheapest to save.
class FewServers {
 public:
  static bool Suits(const Stage& stage) {
    return stage.servers <= kMost && stage.capacity == kUnlimited;
  }

  Ticks Book(const Stage& stage, Ticks now, Ticks service) {
    const Ticks start = std::max(now, free_at_[0]);
    Ticks later = start + service;
    for (int64_t i = stage.servers - 1; i > 0; --i) {
      const Ticks earlier = std::min(later, free_at_[i]);
      free_at_[i] = std::max(later, free_at_[i]);
      later = earlier;
    }
    free_at_[0] = later;
    return start;
  }

  double Backlog(const rubato::Context& sim) const {
    double sum = 0;
    for (const Ticks time : free_at_) sum += sim.ToUnits(std::max(time - sim.NowTicks(), Ticks{}));
    return sum;
  }

  RUBATO_FIELDS(free_at_);

 private:
  static constexpr int64_t kMost = 4;

  std::array<Ticks, kMost> free_at_{};  // Those of the stage's servers are sorted.
};

// Any number of servers, and any capacity.
class AnyServers {
 public:
  Ticks Book(const Stage& stage, Ticks now, Ticks service) {
    while (!busy_until_.empty() && busy_until_.top() <= now) busy_until_.pop();
    while (!waiting_.empty() && waiting_.front() <= now) waiting_.pop_front();
    if (std::ssize(busy_until_) + std::ssize(waiting_) >= stage.capacity) return Ticks::Never();
    Ticks start = now;
    if (std::ssize(busy_until_) == stage.servers) {
      start = busy_until_.top();
      busy_until_.pop();
      if (stage.capacity != kUnlimited) waiting_.push_back(start);
    }
    busy_until_.push(start + service);
    return start;
  }

  double Backlog(const rubato::Context& sim) const {
    double sum = 0;
    for (auto rest = busy_until_; !rest.empty(); rest.pop()) {
      sum += sim.ToUnits(std::max(rest.top() - sim.NowTicks(), Ticks{}));
    }
    return sum;
  }

  RUBATO_FIELDS(busy_until_, waiting_);

 private:
  std::priority_queue<Ticks, std::vector<Ticks>, std::greater<>> busy_until_;
  std::deque<Ticks> waiting_;  // When each will start. Only a capacity needs them.
};

}  // namespace queues

#endif  // RUBATO_MODELS_QUEUES_SERVERS_H_
