#ifndef RUBATO_RUNTIME_RECORDS_TOTALS_H_
#define RUBATO_RUNTIME_RECORDS_TOTALS_H_

#include <cstdint>
#include <map>
#include <string>

#include "runtime/records/run_result.h"
#include "runtime/records/tally.h"

namespace rubato::wire {
class Report_Totals;
}  // namespace rubato::wire

namespace rubato::internal {

// Whether a worker can have counted it. The most workers can add such numbers with no overflow.
constexpr bool IsCount(int64_t number) { return number >= 0 && number <= int64_t{1} << 50; }

// What some workers have committed and counted, added up.
struct Totals {
  // Those of a cut. Throws if they are damaged.
  static Totals OfCut(const std::string& bytes);
  // Keeps only what a resumed run must know.
  std::string ForCut() const;

  // Throws if they are damaged.
  void Add(const wire::Report_Totals& totals);

  uint64_t digest = 0;
  Counts counts;
  std::map<std::string, Tally> tallies;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_RECORDS_TOTALS_H_
