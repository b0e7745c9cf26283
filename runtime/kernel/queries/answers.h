#ifndef RUBATO_RUNTIME_KERNEL_QUERIES_ANSWERS_H_
#define RUBATO_RUNTIME_KERNEL_QUERIES_ANSWERS_H_

#include <algorithm>
#include <chrono>

#include "runtime/kernel/queries/parcels.h"
#include "runtime/kernel/shard/shard.h"
#include "transport/endpoint.h"

namespace rubato::internal {

// Runs the handler of one query, outside any event, and leaves no trace of that in the shard.
Answer AnswerOf(Shard& shard, const ObjectKind& kind, void* state, const Letter& query);

// Does in the running event what that handler did.
void Repeat(const Answer& answer, Shard& shard);

// A worker answers queries outside events for about so many quanta at a time.
inline constexpr int kQuantaOfHelp = 8;

// A simulated clock stands still during a step, so this also counts what handlers ask of Compute.
class Stopwatch {
 public:
  Stopwatch(const Shard& shard, const Endpoint& clock) : shard_(shard), clock_(clock) {}
  std::chrono::nanoseconds elapsed() const {
    return std::max(clock_.Now() - start_, shard_.context.computed() - computed_);
  }

 private:
  const Shard& shard_;
  const Endpoint& clock_;
  std::chrono::nanoseconds start_ = clock_.Now();
  std::chrono::nanoseconds computed_ = shard_.context.computed();
};

void Post(Shard& shard, WorkerId to, const QueryParcel& parcel);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_QUERIES_ANSWERS_H_
