#ifndef RUBATO_RUNTIME_MODEL_INTERNAL_NOTES_H_
#define RUBATO_RUNTIME_MODEL_INTERNAL_NOTES_H_

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <string_view>

#include "runtime/base/time_scale.h"

namespace rubato::internal {

// What a run tells its user of, though it goes on. It tells of each topic once.
enum class Topic : uint32_t { kFault, kRounding, kProbability, kWarmUp, kEncoding, kOldResults };

// What one Build or one worker has to tell.
class Notes {
 public:
  // Up to so many ticks, rounding may change a time by more than 1%.
  static constexpr int64_t kCoarseTicks = 50;
  static bool RoundsBadly(double units, const TimeScale& scale);

  bool Has(Topic topic) const { return (topics_ >> static_cast<uint32_t>(topic) & 1) != 0; }
  void Add(Topic topic, std::string text);

  // Takes a time that RoundsBadly, or an impossible probability. `place` says who gave it, on one
  // of so many `occasions`. A random time is now and then tiny, so it takes a time that recurs, or
  // many of them, to make a note.
  void Weigh(Topic topic, double value, const TimeScale& scale, int64_t occasions,
             const std::function<std::string()>& place);

  // Those that have not been passed on.
  std::map<Topic, std::string> untold;

 private:
  uint32_t topics_ = 0;
  int64_t roundings_ = 0;
  double last_rounded_ = 0;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_MODEL_INTERNAL_NOTES_H_
