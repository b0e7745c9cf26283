#ifndef RUBATO_RUNTIME_RECORDS_COUNTERS_H_
#define RUBATO_RUNTIME_RECORDS_COUNTERS_H_

#include <algorithm>
#include <array>
#include <cstdint>
#include <string_view>
#include <utility>

namespace rubato::internal {

// What one worker's kernel has done. docs/statistics.md defines each.
struct Counters {
  // These three include speculation, and a rollback takes its share back.
  uint64_t digest = 0;
  int64_t committed_events = 0;
  int64_t committed_messages = 0;

  int64_t executed_events = 0;
  int64_t speculative_events = 0;
  int64_t rollbacks = 0;
  int64_t rolled_back_events = 0;
  int64_t messages = 0;
  int64_t antimessages = 0;
  int64_t annihilations = 0;
  int64_t early_antimessages = 0;
  int64_t messages_past_end = 0;
  int64_t antimessages_past_end = 0;
  int64_t remote_messages = 0;
  int64_t remote_antimessages = 0;
  int64_t remote_arrivals = 0;
  int64_t batches = 0;
  int64_t messages_reused = 0;
  int64_t states_saved = 0;
  int64_t states_recovered = 0;
  int64_t coasted_events = 0;
  int64_t late_queries = 0;
  int64_t cancelled_back_events = 0;
  int64_t migrations = 0;
  int64_t forwarded_messages = 0;
  int64_t throttled_rounds = 0;
  int64_t chases = 0;
  int64_t gvt_rounds = 0;
  int64_t control_messages = 0;
  int64_t peak_event_bytes = 0;
  int64_t copied_bytes = 0;
  int64_t upkeep_steps = 0;
  int64_t speculative_faults = 0;
  int64_t shared_queries = 0;
};

#define RUBATO_COUNTER(name) \
  std::pair<std::string_view, int64_t Counters::*> { #name, &Counters::name }
// No protocol may have a counter of one of these names.
inline constexpr std::array kReservedCounters = {
    RUBATO_COUNTER(committed_events),  RUBATO_COUNTER(committed_messages),
    RUBATO_COUNTER(executed_events),   RUBATO_COUNTER(speculative_events),
    RUBATO_COUNTER(rollbacks),         RUBATO_COUNTER(rolled_back_events),
    RUBATO_COUNTER(messages),          RUBATO_COUNTER(antimessages),
    RUBATO_COUNTER(annihilations),     RUBATO_COUNTER(early_antimessages),
    RUBATO_COUNTER(messages_past_end), RUBATO_COUNTER(antimessages_past_end),
    RUBATO_COUNTER(remote_messages),   RUBATO_COUNTER(remote_antimessages),
    RUBATO_COUNTER(remote_arrivals),   RUBATO_COUNTER(batches),
    RUBATO_COUNTER(messages_reused),   RUBATO_COUNTER(states_saved),
    RUBATO_COUNTER(states_recovered),  RUBATO_COUNTER(coasted_events),
    RUBATO_COUNTER(late_queries),      RUBATO_COUNTER(cancelled_back_events),
    RUBATO_COUNTER(migrations),        RUBATO_COUNTER(forwarded_messages),
    RUBATO_COUNTER(throttled_rounds),  RUBATO_COUNTER(chases),
    RUBATO_COUNTER(gvt_rounds),        RUBATO_COUNTER(control_messages),
    RUBATO_COUNTER(peak_event_bytes),
};
// These came after release 1.0, so a protocol that has a counter of the same name keeps it.
inline constexpr std::array kLaterCounters = {
    RUBATO_COUNTER(copied_bytes),
    RUBATO_COUNTER(upkeep_steps),
    RUBATO_COUNTER(speculative_faults),
    RUBATO_COUNTER(shared_queries),
};
#undef RUBATO_COUNTER

// Whether a worker can have counted it. The most workers can add such numbers with no overflow.
constexpr bool IsCount(int64_t number) { return number >= 0 && number <= int64_t{1} << 50; }

inline bool IsKernelCounter(std::string_view name) {
  return std::ranges::any_of(kReservedCounters,
                             [name](const auto& entry) { return entry.first == name; });
}

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_RECORDS_COUNTERS_H_
