#include "runtime/records/run_result.h"

namespace rubato {

double RunResult::Detail::Quantile(double share) const {
  double total = 0;
  for (const Bucket& bucket : buckets) total += bucket.weight;
  // As a double, 0.07 is a little more than 7 of 100.
  const double wanted = share * total * (1 - 0x1p-50);
  double reached = 0;
  for (const Bucket& bucket : buckets) {
    reached += bucket.weight;
    if (reached >= wanted) return bucket.value;
  }
  return buckets.empty() ? 0 : buckets.back().value;
}

}  // namespace rubato
