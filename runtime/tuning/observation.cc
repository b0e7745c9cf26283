#include "runtime/tuning/observation.h"

#include <algorithm>

#include "runtime/tuning/charges.h"

namespace rubato::internal {
namespace {

constexpr int64_t kNever = Ticks::Never().count;

}  // namespace

Observation::Observation(const Gauges& gauges, const Roster& roster) {
  int64_t from = kNever;
  int64_t to = kNever;
  int64_t executed = 1;
  for (const auto& [worker, gauge] : gauges) {
    from = std::min(from, gauge.from);
    to = std::min(to, gauge.to);
    seconds = std::max(seconds, gauge.seconds);
    profiling = std::max(
        profiling, static_cast<double>(gauge.profiled) * Seconds(kProfiledEvent) / gauge.pace);
    events += gauge.kept;
    executed += gauge.executed;
    speculation += static_cast<double>(gauge.speculated);
    held_bytes += gauge.held_bytes;
    most_held_bytes = std::max(most_held_bytes, gauge.held_bytes);
  }
  speculation /= static_cast<double>(executed);
  time = static_cast<double>(to);
  advance = to == kNever ? 0 : static_cast<double>(to - from);
  if (events <= 0 || seconds <= 0) return;
  double paced_events = 0;
  for (const auto& [worker, gauge] : gauges) {
    work += WorkOf(gauge);
    paced_events += static_cast<double>(std::max<int64_t>(0, gauge.kept)) * PaceShare(gauge);
  }
  rate = paced_events / seconds;
  speedup = work / seconds / roster.fastest();
  event_seconds = work / paced_events;
}

double Observation::PaceShare(const Gauge& gauge) const {
  const auto own = static_cast<double>(gauge.to - gauge.from);
  return advance > 0 && gauge.to != kNever && own > 1.25 * advance ? advance / own : 1;
}

double Observation::WorkOf(const Gauge& gauge) const {
  if (gauge.kept <= 0 || gauge.executed <= 0) return 0;
  const double all = gauge.running * gauge.pace;
  const double extra = static_cast<double>(gauge.speculated) * Seconds(kSpeculativeEvent) +
                       static_cast<double>(gauge.profiled) * Seconds(kProfiledEvent) +
                       static_cast<double>(gauge.copied_bytes) * kSecondsPerCopiedByte;
  const double undoing = static_cast<double>(gauge.executed - gauge.kept) * Seconds(kUndoneEvent);
  const double each =
      std::max(all - extra - undoing, all / 64) / static_cast<double>(gauge.executed);
  return each * static_cast<double>(gauge.kept) * PaceShare(gauge);
}

}  // namespace rubato::internal
