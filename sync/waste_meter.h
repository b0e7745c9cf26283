#ifndef RUBATO_SYNC_WASTE_METER_H_
#define RUBATO_SYNC_WASTE_METER_H_

#include <algorithm>
#include <cstdint>

#include "rubato/strategy.h"

namespace rubato::protocols {

// About what it takes to copy a state.
inline constexpr double kNanosecondsPerByte = 0.1;

// Weighs what one worker's rollbacks cost, in events.
//
// To undo an event costs little if the worker would else have been idle. It costs more if that
// sends antimessages to other workers, and most if others wanted its core.
class WasteMeter {
 public:
  explicit WasteMeter(Worker& worker) : worker_(worker) {}

  // The waste so far.
  double Read(const Activity& now) {
    if (now.rolled_back == last_.rolled_back && now.cancelled == last_.cancelled) return waste_;
    const Worker::Effort effort = worker_.effort();
    const int64_t doubted = now.cancelled - last_.cancelled + effort.reused - last_effort_.reused;
    doubted_ = kMemory * doubted_ + static_cast<double>(doubted);
    chased_ = kMemory * chased_ +
              static_cast<double>(effort.remote_cancelled - last_effort_.remote_cancelled);
    const double each =
        worker_.SharesCore() ? kOnSharedCore : kAlone + kAllChased * chased_ / (doubted_ + 1);
    waste_ += each * static_cast<double>(now.rolled_back - last_.rolled_back);
    // Copies count by how many events would have taken as long.
    const double copying = kNanosecondsPerByte * static_cast<double>(effort.copied_bytes);
    const double event = (static_cast<double>(effort.running.count()) - copying) /
                         static_cast<double>(now.executed + 1);
    waste_ += kCopying * kNanosecondsPerByte *
              static_cast<double>(effort.copied_bytes - last_effort_.copied_bytes) /
              std::max(event, kShortEvent);
    last_ = now;
    last_effort_ = effort;
    return waste_;
  }

 private:
  // The waste of one undone event.
  static constexpr double kAlone = 0.3;
  static constexpr double kAllChased = 3;
  static constexpr double kOnSharedCore = 48;
  static constexpr double kCopying = 0.5;
  static constexpr double kShortEvent = 50;  // In nanoseconds.
  static constexpr double kMemory = 0.95;

  Worker& worker_;
  double waste_ = 0;
  // Of late: the messages that undone events had sent, and those that antimessages have chased to
  // other workers.
  double doubted_ = 0;
  double chased_ = 0;
  Activity last_;
  Worker::Effort last_effort_;
};

}  // namespace rubato::protocols

#endif  // RUBATO_SYNC_WASTE_METER_H_
