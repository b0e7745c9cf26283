#include "runtime/drivers/speeds.h"

#include <algorithm>
#include <optional>

#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "runtime/base/errors.h"
#include "runtime/base/text.h"
#include "runtime/input/quantities.h"

namespace rubato::internal {
namespace {

std::optional<double> ParseSpeed(absl::string_view word) {
  double speed = 0;
  if (absl::SimpleAtod(word, &speed) && speed >= kLeastSpeed && speed <= kMostSpeed) return speed;
  return std::nullopt;
}

}  // namespace

Speeds::Speeds(const std::string& speeds, const std::string& changes, size_t workers) {
  first_.clear();
  for (const absl::string_view word : absl::StrSplit(speeds, ',')) {
    const std::optional<double> speed = ParseSpeed(word);
    if (!speed) {
      throw InputError("--speeds: ", Quoted(speeds), " must be numbers from ", kLeastSpeed, " to ",
                       kMostSpeed, ", as in 1,0.5");
    }
    first_.push_back(*speed);
  }
  for (const absl::string_view word : absl::StrSplit(changes, ',', absl::SkipEmpty())) {
    const std::string change(word);
    const size_t colon = change.find(':');
    const size_t at = change.find('@');
    size_t worker = 0;
    const bool has_form =
        colon < at && at != std::string::npos && absl::SimpleAtoi(word.substr(0, colon), &worker);
    const std::optional<double> speed =
        has_form ? ParseSpeed(word.substr(colon + 1, at - colon - 1)) : std::nullopt;
    if (!speed) {
      throw InputError("--speed-changes: ", Quoted(change),
                       " must be WORKER:SPEED@TIME, with a speed from ", kLeastSpeed, " to ",
                       kMostSpeed, ", as in 2:0.1@50ms");
    }
    if (worker >= workers) {
      throw InputError("--speed-changes: ", Quoted(change), " names no worker; they are 0 to ",
                       workers - 1);
    }
    changes_.push_back(
        {WorkerAt(worker), *speed, ParseCost("--speed-changes", change.substr(at + 1))});
  }
  std::ranges::stable_sort(changes_, {}, &Change::time);
}

}  // namespace rubato::internal
