#ifndef RUBATO_RUNTIME_TUNING_CHARGES_H_
#define RUBATO_RUNTIME_TUNING_CHARGES_H_

#include <chrono>

namespace rubato::internal {

// What tuning takes on a usual core. The planner weighs its own work by these, and the virtual
// cluster charges them.
inline constexpr std::chrono::nanoseconds kSpeedTest{6000};
inline constexpr std::chrono::nanoseconds kProfiledEvent{25};
inline constexpr std::chrono::nanoseconds kPlanningStep{6};  // A look at a unit, a link or a flow.
// For each object or message, at the end of a plan and at the start of the next, beside its bytes.
inline constexpr std::chrono::nanoseconds kKeptItem{20};
inline constexpr std::chrono::nanoseconds kPackedItem{80};

// What speculation adds to the events themselves. The planner takes these from what it measures.
inline constexpr std::chrono::nanoseconds kSpeculativeEvent{15};
inline constexpr std::chrono::nanoseconds kUndoneEvent{50};
inline constexpr double kSecondsPerCopiedByte = 0.1e-9;

constexpr double Seconds(std::chrono::nanoseconds time) {
  return static_cast<double>(time.count()) * 1e-9;
}

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_TUNING_CHARGES_H_
