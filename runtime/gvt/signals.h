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

  kLowerEnd = -100,  // To just after an error.

  kCutHold = -110,
  kCutHeld = -111,
  kCutAt = -112,
  kCutRelease = -113,

  kObjectMoved = -120,
  kUtilization = -121,
};

// The bits that a round of GVT carries. Its result has those that any worker set.
inline constexpr int64_t kMemoryTight = 1;
inline constexpr int64_t kMemoryOver = 2;
// Irrevocable events ran beyond GVT, so there are messages that a sequential run would not hold
// yet, and that cannot be taken back.
inline constexpr int64_t kRanAhead = 4;
inline constexpr int64_t kCutUnsettled = 8;
inline constexpr int64_t kCommitting = 16;
inline constexpr int64_t kUndoing = 32;

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_GVT_SIGNALS_H_
