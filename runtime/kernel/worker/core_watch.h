#ifndef RUBATO_RUNTIME_KERNEL_WORKER_CORE_WATCH_H_
#define RUBATO_RUNTIME_KERNEL_WORKER_CORE_WATCH_H_

#include <chrono>

#include "transport/endpoint.h"

namespace rubato::internal {

// Tells whether other programs have lately been taking a worker's core.
class CoreWatch {
 public:
  bool contended() const { return contended_; }

  // Call it once a step. It is cheap, but for once a period.
  void Look(const Endpoint& endpoint, std::chrono::nanoseconds now) {
    if (now - since_ < kPeriod) return;
    const std::chrono::nanoseconds lost = endpoint.TimeOffCore();
    contended_ = since_.count() != 0 && kContendedShare * (lost - lost_) > now - since_;
    since_ = now;
    lost_ = lost;
  }

 private:
  // Several of the operating system's time slices.
  static constexpr std::chrono::milliseconds kPeriod{20};
  static constexpr int kContendedShare = 4;

  std::chrono::nanoseconds since_{};
  std::chrono::nanoseconds lost_{};
  bool contended_ = false;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_WORKER_CORE_WATCH_H_
