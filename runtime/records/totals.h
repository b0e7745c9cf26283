#ifndef RUBATO_RUNTIME_RECORDS_TOTALS_H_
#define RUBATO_RUNTIME_RECORDS_TOTALS_H_

#include <cstdint>
#include <iterator>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "runtime/records/accumulator.h"
#include "runtime/records/counters.h"
#include "runtime/records/run_result.h"

namespace rubato::wire {
class Report_Totals;
}  // namespace rubato::wire

namespace rubato::internal {

// Tallies by name, kept as bytes, since a run may have very many and holds several copies. Each is
// the canonical bytes of a pair of strings: its name and a serialized wire::Tally. A name may come
// many times, and its tallies are merged only when they are read.
class PackedTallies {
 public:
  // Gives each name once, in order, with the merger of its tallies.
  class Iterator {
   public:
    explicit Iterator(std::string_view packed);
    const std::pair<std::string, Accumulator>& operator*() const { return current_; }
    Iterator& operator++();
    bool operator==(std::default_sentinel_t /*end*/) const { return ended_; }

   private:
    std::vector<std::string_view> unread_;  // The last name comes first.
    std::pair<std::string, Accumulator> current_;
    bool ended_ = false;
  };

  // Appends one tally to `packed`.
  static void Pack(std::string_view name, const Accumulator& tally, std::string& packed);

  // Takes the results in `totals`, packed or not. Throws if they are damaged.
  void Add(const wire::Report_Totals& totals);

  // Merges the tallies of each name.
  void Compact();

  Iterator begin() const { return Iterator(packed_); }
  static std::default_sentinel_t end() { return {}; }

 private:
  std::string packed_;
};

// What some workers have committed and counted, added up.
struct Totals {
  // Those of a cut. Throws if they are damaged.
  static Totals OfCut(const std::string& bytes);
  // Keeps only what a resumed run must know.
  std::string ForCut() const;

  // Throws if they are damaged.
  void Add(const wire::Report_Totals& totals);

  uint64_t digest = 0;
  Ticks last_event;
  Counts counts;
  PackedTallies tallies;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_RECORDS_TOTALS_H_
