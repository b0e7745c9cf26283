#include "runtime/records/totals.h"

#include <stdexcept>

#include "runtime/records/counters.h"
#include "runtime/records/report.pb.h"
#include "transport/serialized.h"

namespace rubato::internal {

Totals Totals::OfCut(const std::string& bytes) {
  wire::Report::Totals saved;
  if (!saved.ParseFromString(bytes)) throw std::runtime_error("a checkpoint's totals are damaged");
  Totals totals;
  totals.Add(saved);
  Counts& counts = totals.counts;
  counts["resumed_events"] = counts["committed_events"];
  // The workers count the pending messages as they take them over.
  counts["messages"] = counts["committed_messages"] + counts["messages_past_end"];
  return totals;
}

std::string Totals::ForCut() const {
  const auto count = [this](const char* name) {
    return counts.contains(name) ? counts.at(name) : 0;
  };
  wire::Report::Totals saved;
  saved.set_digest(digest);
  auto& kept = *saved.mutable_counters();
  for (const char* name : {"committed_events", "committed_messages"}) kept[name] = count(name);
  kept["messages_past_end"] = count("messages_past_end") - count("antimessages_past_end");
  for (const auto& [name, tally] : tallies) {
    wire::Report::Totals::Result& result = *saved.add_results();
    result.set_name(name);
    tally.Save(*result.mutable_tally());
  }
  return Serialized(saved);
}

void Totals::Add(const wire::Report::Totals& totals) {
  digest += totals.digest();
  for (const auto& [name, count] : totals.counters()) {
    if (IsKernelCounter(name) && !IsCount(count))
      throw std::runtime_error("the count of " + name + " is damaged");
    // A protocol's own may hold anything, and wrap around.
    __builtin_add_overflow(counts[name], count, &counts[name]);
  }
  for (const auto& result : totals.results()) {
    if (!IsCount(result.tally().count()))
      throw std::runtime_error("the count of a result is damaged");
    tallies[result.name()].Merge(result.tally());
  }
}

}  // namespace rubato::internal
