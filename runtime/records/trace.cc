#include "runtime/records/trace.h"

#include <utility>

namespace rubato::internal {

void WorkerTrace::Append(const WorkerTrace& later) {
  if (samples.empty()) origin = later.origin;
  const double shift = later.origin - origin;
  const int64_t rolled_back = samples.empty() ? 0 : samples.back().rolled_back;
  for (Sample sample : later.samples) {
    sample.seconds += shift;
    sample.rolled_back += rolled_back;
    samples.push_back(sample);
  }
  seconds = later.seconds + shift;
  busy_seconds += later.busy_seconds;
  blocked_seconds += later.blocked_seconds;
  for (const auto& [to, count] : later.sent_to) sent_to[to] += count;

  if (samples.size() <= 2 * kMostSamples) return;
  const std::vector<Sample> all = std::exchange(samples, {samples.front()});
  for (const Sample& sample : all) {
    const bool is_apart = sample.seconds > samples.back().seconds + seconds / kMostSamples;
    if (is_apart || &sample == &all.back()) samples.push_back(sample);
  }
}

}  // namespace rubato::internal
