#ifndef RUBATO_RUNTIME_GVT_SIGNALS_H_
#define RUBATO_RUNTIME_GVT_SIGNALS_H_

// Every number by which the kernels of two workers talk, so that none is used twice.

#include <cstdint>

namespace rubato::internal {

// Control::kind. Protocols have those from 0 up.
enum ControlKind : int32_t {
  kGvtRequest = -1,
  kGvtNewEpoch = -2,
  kGvtRecount = -3,
  kGvtReport = -4,
  kGvtResult = -5,
  kGvtHurry = -6,
  kGvtPart = -7,  // Of a strategy's reduction. It comes just before a report, and the next before a
                  // result.
  kGvtReduced = -8,

  kLowerEnd = -100,  // To just after an error.
  kOutputWritten = -101,
  kStopAt = -102,

  kObjectMoved = -120,
  kUtilization = -121,
};

// The bits that a round of GVT carries. Its result has those that any worker set. The governor that
// sets one says what it means.
enum RoundFlag : uint32_t {
  kMemoryTight = 1 << 0,
  kMemoryOver = 1 << 1,
  kMemoryHopeless = 1 << 2,
  kOutputWaits = 1 << 3,
  kCut = 1 << 4,
  kCutUnsettled = 1 << 5,
  kCommitting = 1 << 6,
  kUndoing = 1 << 7,
  kHeld = 1 << 8,
  kUnderWay = 1 << 9,
  kStrategyTalked = 1 << 10,
  kCutEndsPlan = 1 << 11,
  kEndsEarly = 1 << 12,
  kStopPending = 1 << 13,
};
inline constexpr int kRoundFlagBits = 16;

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_GVT_SIGNALS_H_
