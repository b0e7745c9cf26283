#include "runtime/toolkit/resource.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "runtime/base/errors.h"

namespace rubato {
namespace {

using internal::Pool;
using internal::Scheduler;

double CapacityOf(int64_t servers) {
  if (servers < 0) throw ModelError("a Resource cannot have ", servers, " servers");
  return static_cast<double>(std::min<int64_t>(servers, int64_t{1} << 53));
}

}  // namespace

Resource::Resource(int64_t servers, std::string name)
    : facility_{std::move(name), CapacityOf(servers)} {}

bool Resource::Clause::Try(Scheduler& scheduler) const {
  scheduler.sim().Check(!std::isnan(priority), "a request's priority is not a number");
  if (facility->capacity == 0) return false;
  Pool& pool = facility->Open(scheduler, Pool::Kind::kResource);
  const bool is_full = pool.lines[Pool::kOthers].size >= pool.capacity;
  if (is_full && !(preempts && -scheduler.FirstIn(pool, Pool::kOthers).priority > priority))
    return false;
  scheduler.Hold(pool, scheduler.running(), priority);
  if (is_full) scheduler.Displace(pool);
  scheduler.RecordWait(pool, scheduler.sim().NowTicks());
  return true;
}

void Resource::Clause::Await(Scheduler& scheduler, uint8_t index) const {
  scheduler.AwaitPool(facility->Open(scheduler, Pool::Kind::kResource), Pool::kTakers, index,
                      priority);
}

void Resource::Release(Context& sim) {
  Scheduler& scheduler = Scheduler::Of(sim);
  const auto name = [this] {
    return facility_.name.empty() ? "a Resource" : Quoted(facility_.name);
  };
  if (scheduler.running() == internal::kNoIndex) {
    sim.Fail("a handler releases ", name(), ", but only the process that holds it can");
  }
  if (!scheduler.Release(facility_.pool)) {
    sim.Fail("a process releases ", name(),
             ", which it does not hold; it may have timed out, or been pre-empted");
  }
}

void Resource::SetCapacity(Context& sim, int64_t servers) {
  Scheduler& scheduler = Scheduler::Of(sim);
  facility_.capacity = CapacityOf(servers);
  if (Pool* pool = facility_.Find(scheduler, Pool::Kind::kResource)) {
    pool->capacity = facility_.capacity;
    scheduler.Measure(*pool);
    scheduler.Serve(*pool);
  }
}

int64_t Resource::SizeOfLine(const Context& sim, uint8_t side) const {
  const Pool* pool = Scheduler::Of(sim).Find(facility_.pool);
  return pool != nullptr ? pool->lines[side].size : 0;
}

void Signal::Clause::Await(Scheduler& scheduler, uint8_t index) const {
  Pool* found = scheduler.Find(*pool);
  scheduler.AwaitPool(found != nullptr ? *found : scheduler.Open(*pool, Pool::Kind::kSignal),
                      Pool::kTakers, index);
}

}  // namespace rubato
