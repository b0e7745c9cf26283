#include "runtime/records/totals.h"

#include <algorithm>
#include <functional>
#include <stdexcept>

#include "runtime/codec/codec.h"
#include "runtime/records/counters.h"
#include "runtime/records/report.pb.h"
#include "transport/serialized.h"

namespace rubato::internal {
namespace {

void Append(std::string_view text, std::string& packed) {
  packed += Encode(static_cast<uint32_t>(text.size()));
  packed += text;
}

// Removes a string from the front of `packed`.
std::string_view Take(std::string_view& packed) {
  const auto take = [&](size_t size) {
    if (size > packed.size()) throw std::runtime_error("the results are cut short");
    return std::exchange(packed, packed.substr(size)).substr(0, size);
  };
  return take(Decode<uint32_t>(take(sizeof(uint32_t))));
}

// Removes a name and its tally from the front of `packed`.
wire::Tally TakeTally(std::string_view& packed) {
  Take(packed);
  const std::string_view bytes = Take(packed);
  wire::Tally saved;
  if (!saved.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))) {
    throw std::runtime_error("a result is damaged");
  }
  return saved;
}

std::string_view FirstName(std::string_view packed) { return Take(packed); }

}  // namespace

PackedTallies::Iterator::Iterator(std::string_view packed) {
  for (; !packed.empty(); Take(packed), Take(packed)) unread_.push_back(packed);
  std::ranges::sort(unread_, std::greater<>(), FirstName);
  ++*this;
}

PackedTallies::Iterator& PackedTallies::Iterator::operator++() {
  ended_ = unread_.empty();
  if (ended_) return *this;
  current_ = {std::string(FirstName(unread_.back())), Accumulator()};
  for (; !unread_.empty() && FirstName(unread_.back()) == current_.first; unread_.pop_back()) {
    current_.second.Merge(TakeTally(unread_.back()));
  }
  return *this;
}

void PackedTallies::Pack(std::string_view name, const Accumulator& tally, std::string& packed) {
  wire::Tally saved;
  tally.Save(saved);
  Append(name, packed);
  Append(Serialized(saved), packed);
}

void PackedTallies::Add(const wire::Report::Totals& totals) {
  for (std::string_view rest = totals.packed_results(); !rest.empty();)
    Accumulator::Check(TakeTally(rest));
  // To grow by steps would leave as much again in holes of the heap.
  packed_.reserve(packed_.size() + totals.ByteSizeLong() +
                  sizeof(uint32_t) * totals.results_size());
  packed_ += totals.packed_results();
  for (const auto& result : totals.results()) {
    Accumulator::Check(result.tally());
    Append(result.name(), packed_);
    Append(Serialized(result.tally()), packed_);
  }
}

void PackedTallies::Compact() {
  std::string merged;
  for (const auto& [name, tally] : *this) Pack(name, tally, merged);
  packed_ = std::move(merged);
}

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
    PackedTallies::Pack(name, tally, *saved.mutable_packed_results());
  }
  return Serialized(saved);
}

void Totals::Add(const wire::Report::Totals& totals) {
  digest += totals.digest();
  last_event = std::max(last_event, Ticks{totals.last_tick()});
  for (const auto& [name, count] : totals.counters()) {
    if (IsKernelCounter(name) && !IsCount(count))
      throw std::runtime_error("the count of " + name + " is damaged");
    // A protocol's own may hold anything, and wrap around.
    __builtin_add_overflow(counts[name], count, &counts[name]);
  }
  tallies.Add(totals);
}

}  // namespace rubato::internal
