#ifndef RUBATO_SYNC_FRAME_COVER_H_
#define RUBATO_SYNC_FRAME_COVER_H_

#include <algorithm>
#include <chrono>
#include <cstddef>

#include "rubato/strategy.h"

namespace rubato::protocols {

// Between hosts, a round of GVT waits for several frames. This is about how many events a worker
// runs meanwhile, and so the history that it needs if it is not to stall. It is 0 on one host.
inline size_t EventsToCoverFrames(const Worker& worker) {
  constexpr double kFramesOfRound = 5;
  constexpr double kMost = 1 << 16;
  const Worker::Effort effort = worker.effort();
  const double share = std::chrono::duration<double>(effort.frame_interval) /
                       (effort.running + std::chrono::nanoseconds(1));
  return static_cast<size_t>(
      std::min(kFramesOfRound * share * static_cast<double>(worker.activity().executed), kMost));
}

}  // namespace rubato::protocols

#endif  // RUBATO_SYNC_FRAME_COVER_H_
