#ifndef RUBATO_RUNTIME_TOOLKIT_INTERNAL_FACILITY_H_
#define RUBATO_RUNTIME_TOOLKIT_INTERNAL_FACILITY_H_

#include <string>
#include <string_view>

#include "runtime/toolkit/internal/scheduler.h"

namespace rubato::internal {

// What a resource, a store or a container is while it has no pool, and the way to that pool.
struct Facility {
  // Makes the pool if there is none.
  Pool& Open(Scheduler& scheduler, Pool::Kind kind);
  // Null if it has no pool, and needs none to record its results.
  Pool* Find(Scheduler& scheduler, Pool::Kind kind) {
    return name.empty() ? scheduler.Find(pool) : &Open(scheduler, kind);
  }
  // Records the levels of one that was never used.
  void Finish(Context& sim, Pool::Kind kind) const;

  std::string name{};
  double capacity = 0;
  double first_content = 0;
  PoolId pool{};
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_TOOLKIT_INTERNAL_FACILITY_H_
