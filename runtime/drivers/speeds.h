#ifndef RUBATO_RUNTIME_DRIVERS_SPEEDS_H_
#define RUBATO_RUNTIME_DRIVERS_SPEEDS_H_

#include <chrono>
#include <cstddef>
#include <string>
#include <vector>

#include "runtime/base/ids.h"

namespace rubato::internal {

inline constexpr double kLeastSpeed = 1e-3;
inline constexpr double kMostSpeed = 1e3;

// The true speeds of the virtual workers. Only the virtual driver may read them.
class Speeds {
 public:
  Speeds() = default;
  // From the values of --speeds and --speed-changes. Throws InputError.
  Speeds(const std::string& speeds, const std::string& changes, size_t workers);

  double Of(WorkerId worker, std::chrono::nanoseconds now) const {
    double speed = first_[Index(worker) % first_.size()];
    for (const Change& change : changes_) {
      if (change.worker == worker && change.time <= now) speed = change.speed;
    }
    return speed;
  }

 private:
  struct Change {
    WorkerId worker;
    double speed;
    std::chrono::nanoseconds time;
  };

  std::vector<double> first_ = {1};  // Over and over.
  std::vector<Change> changes_;      // In the order of their times.
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_DRIVERS_SPEEDS_H_
