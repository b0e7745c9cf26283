#include "runtime/toolkit/container.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "runtime/base/errors.h"

namespace rubato {

using internal::Pool;
using internal::Scheduler;

Container::Container(double capacity, double amount, std::string name)
    : facility_{std::move(name), capacity, amount} {
  if (!(amount >= 0 && amount <= capacity && std::isfinite(amount))) {
    throw ModelError("a Container with a capacity of ", capacity, " cannot start with ", amount);
  }
}

bool Container::Clause::Try(Scheduler& scheduler) const {
  const bool takes = side == Pool::kTakers;
  if (!(amount >= 0 && amount <= facility->capacity && std::isfinite(amount))) {
    scheduler.sim().Fail(takes ? "a Get of " : "a Put of ", amount, " can never be met by ",
                         facility->name.empty() ? "a Container" : Quoted(facility->name),
                         ", whose capacity is ", facility->capacity);
  }
  Pool& pool = facility->Open(scheduler, Pool::Kind::kContainer);
  scheduler.Serve(pool);
  if (pool.lines[side].size != 0 ||
      amount > (takes ? pool.content : pool.capacity - pool.content)) {
    return false;
  }
  pool.content = takes ? pool.content - amount : std::min(pool.capacity, pool.content + amount);
  if (takes) scheduler.RecordWait(pool, scheduler.sim().NowTicks());
  scheduler.Serve(pool);
  scheduler.Measure(pool);
  return true;
}

void Container::Clause::Await(Scheduler& scheduler, uint8_t index) const {
  scheduler.AwaitPool(facility->Open(scheduler, Pool::Kind::kContainer), side, index, 0, amount);
}

double Container::Amount(const Context& sim) const {
  const Pool* pool = Scheduler::Of(sim).Find(facility_.pool);
  return pool != nullptr ? pool->content : facility_.first_content;
}

}  // namespace rubato
