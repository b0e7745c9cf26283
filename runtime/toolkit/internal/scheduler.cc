#include "runtime/toolkit/internal/scheduler.h"

#include <algorithm>
#include <functional>

namespace rubato::internal {

void Scheduler::PutOffDue() {
  more_due_.push_back(std::exchange(due_, {}));
  is_involved_ = true;
}

bool Scheduler::AdvanceSlowly() {
  running_ = kNoIndex;
  for (size_t i = 0; i < unserved_.size(); ++i) Serve(agenda_.pools[unserved_[i]]);  // It may grow.
  unserved_.clear();
  if (agenda_.first_ready != kNoIndex) return may_hold_ = TakeReady();
  if (TakeWatcher()) return true;
  if (due_.process != kNoIndex) {
    PutOffDue();
    std::ranges::sort(more_due_, std::greater<>(), &WaitId::order);
  }
  while (!more_due_.empty()) {
    const WaitId wait = more_due_.back();
    more_due_.pop_back();
    if (TakeDue(wait)) return may_hold_ = true;
  }
  return false;
}

// It goes on waiting while it looks at its condition.
bool Scheduler::TakeWatcher() {
  std::vector<WaitId>& watchers = agenda_.watchers;
  while (true) {
    while (next_watcher_ < watchers.size()) {
      const WaitId wait = watchers[next_watcher_++];
      if (!IsOn(wait)) continue;
      running_ = wait.process;
      return true;
    }
    if (std::exchange(next_watcher_, kNoIndex) != kNoIndex) {
      std::erase_if(watchers, [this](WaitId wait) { return !IsOn(wait); });
    }
    if (!std::exchange(may_hold_, false)) return false;
    next_watcher_ = 0;
  }
}

void Scheduler::AwaitCondition() {
  agenda_.watchers.push_back({slot().order, running_});
  is_involved_ = true;
}

void Scheduler::MeetCondition(uint16_t position) {
  if (slot().status == Status::kWaiting) {
    Withdraw(running_);
    may_hold_ = true;
  } else if (!BeginWait(position)) {
    return;
  }
  slot().status = Status::kRunning;
  slot().clause = 0;
  slot().ending = Ending::kMet;
}

void Scheduler::RequireHeeded() const {
  if (!slot().unheeded) return;
  sim_.Fail("a process was ", slot().ending == Ending::kPreempted ? "pre-empted" : "interrupted",
            " in its wait number ", slot().position,
            ", but went on without asking self.Interrupted()");
}

void Scheduler::EndRunning() {
  RequireHeeded();
  ProcessSlot& own = slot();
  while (own.holds != kNoIndex) {
    Pool& pool = agenda_.pools[agenda_.claims[own.holds].pool];
    DropHold(own.holds);
    Serve(pool);
  }
  while (own.interrupts != kNoIndex) {
    agenda_.claims.Remove(std::exchange(own.interrupts, agenda_.claims[own.interrupts].next));
  }
  Fire(own.joiners);
  ++own.generation;
  own.status = Status::kFree;
  own.next = std::exchange(agenda_.free_slot, running_);
}

void Scheduler::Interrupt(uint32_t process, int64_t lost) {
  ProcessSlot& victim = agenda_.slots[process];
  if (victim.status != Status::kWaiting) {
    victim.interrupts = agenda_.claims.Add({.order = lost, .next = victim.interrupts});
    return;
  }
  Withdraw(process);
  victim.ending = lost != 0 ? Ending::kPreempted : Ending::kInterrupted;
  victim.unheeded = true;
  agenda_.MakeReady(process);
}

void Scheduler::TakeInterrupt() {
  ProcessSlot& own = slot();
  const Claim& claim = agenda_.claims[own.interrupts];
  own.ending = claim.order != 0 ? Ending::kPreempted : Ending::kInterrupted;
  own.unheeded = true;
  agenda_.claims.Remove(std::exchange(own.interrupts, claim.next));
}

Pool& Scheduler::Open(PoolId& id, Pool::Kind kind) {
  id = {++agenda_.counter, agenda_.free_pool};
  if (id.index == kNoIndex) {
    id.index = agenda_.pools.size();
    agenda_.pools.emplace_back();
  }
  Pool& pool = agenda_.pools[id.index];
  agenda_.free_pool = pool.gauges;
  return pool = {.serial = id.serial, .kind = kind};
}

uint32_t Scheduler::AwaitPool(Pool& pool, uint8_t side, uint8_t clause, double priority,
                              double amount) {
  ProcessSlot& own = slot();
  own.waits = agenda_.claims.Add({.priority = priority,
                                  .order = ++agenda_.counter,
                                  .amount = amount,
                                  .since = sim_.NowTicks(),
                                  .process = running_,
                                  .pool = static_cast<uint32_t>(&pool - agenda_.pools.data()),
                                  .next = own.waits,
                                  .side = side,
                                  .clause = clause});
  agenda_.claims.Join(pool.lines[side], own.waits);
  Measure(pool);
  return own.waits;
}

void Scheduler::Grant(uint32_t claim) {
  const Claim& granted = agenda_.claims[claim];
  if (granted.side == Pool::kTakers) RecordWait(agenda_.pools[granted.pool], granted.since);
  ProcessSlot& winner = agenda_.slots[granted.process];
  winner.clause = granted.clause;
  winner.ending = Ending::kMet;
  agenda_.MakeReady(granted.process);
  Withdraw(granted.process);
}

void Scheduler::Withdraw(uint32_t process) {
  ProcessSlot& waiter = agenda_.slots[process];
  waiter.timer.Cancel();
  while (waiter.waits != kNoIndex) {
    const Claim& claim = agenda_.claims[waiter.waits];
    const Pool& pool = agenda_.pools[claim.pool];
    if (pool.kind == Pool::Kind::kContainer) {
      unserved_.push_back(claim.pool);
      is_involved_ = true;
    }
    if (pool.kind == Pool::Kind::kStore && claim.side == Pool::kOthers)
      agenda_.parcels.erase(waiter.waits);
    Drop(std::exchange(waiter.waits, claim.next));
  }
}

void Scheduler::Drop(uint32_t claim) {
  const uint32_t index = agenda_.claims[claim].pool;
  Pool& pool = agenda_.pools[index];
  agenda_.claims.Leave(pool.lines[agenda_.claims[claim].side], claim);
  agenda_.claims.Remove(claim);
  if (pool.gauges != kNoIndex) return Measure(pool);
  if (pool.kind == Pool::Kind::kContainer || pool.lines[0].size + pool.lines[1].size != 0) return;
  pool.serial = 0;
  pool.gauges = std::exchange(agenda_.free_pool, index);
}

void Scheduler::Fire(PoolId id) {
  while (const Pool* pool = Find(id)) Grant(pool->lines[Pool::kTakers].first);
}

void Scheduler::Hold(Pool& pool, uint32_t process, double priority) {
  ProcessSlot& holder = agenda_.slots[process];
  holder.holds = agenda_.claims.Add({.priority = -priority,
                                     .order = -++agenda_.counter,
                                     .process = process,
                                     .pool = static_cast<uint32_t>(&pool - agenda_.pools.data()),
                                     .next = holder.holds,
                                     .side = Pool::kOthers});
  agenda_.claims.Join(pool.lines[Pool::kOthers], holder.holds);
  Measure(pool);
}

void Scheduler::DropHold(uint32_t claim) {
  uint32_t* link = &agenda_.slots[agenda_.claims[claim].process].holds;
  while (*link != claim) link = &agenda_.claims[*link].next;
  *link = agenda_.claims[claim].next;
  Drop(claim);
}

void Scheduler::Displace(Pool& pool) {
  const uint32_t victim = FirstIn(pool, Pool::kOthers).process;
  DropHold(pool.lines[Pool::kOthers].first);
  Interrupt(victim, pool.serial);
  gives_way_ = true;  // The victim learns of it first.
}

bool Scheduler::Release(PoolId id) {
  ProcessSlot& own = slot();
  // It may have lost it at this very instant, after its wait was over. It then need not know.
  for (uint32_t* link = &own.interrupts; *link != kNoIndex; link = &agenda_.claims[*link].next) {
    if (agenda_.claims[*link].order != id.serial) continue;
    agenda_.claims.Remove(std::exchange(*link, agenda_.claims[*link].next));
    return true;
  }
  Pool* pool = Find(id);
  for (uint32_t claim = own.holds; pool != nullptr && claim != kNoIndex;
       claim = agenda_.claims[claim].next) {
    if (agenda_.claims[claim].pool != id.index) continue;
    DropHold(claim);
    Serve(*pool);
    return true;
  }
  return false;
}

void Scheduler::Serve(Pool& pool) {
  const WaitingLine& takers = pool.lines[Pool::kTakers];
  const WaitingLine& others = pool.lines[Pool::kOthers];
  if (pool.kind == Pool::Kind::kResource) {
    while (takers.size != 0 && others.size < pool.capacity) {
      Hold(pool, FirstIn(pool, Pool::kTakers).process, FirstIn(pool, Pool::kTakers).priority);
      Grant(takers.first);
    }
    return;
  }
  while (true) {
    if (takers.size != 0 && FirstIn(pool, Pool::kTakers).amount <= pool.content) {
      pool.content -= FirstIn(pool, Pool::kTakers).amount;
      Grant(takers.first);
    } else if (others.size != 0 &&
               FirstIn(pool, Pool::kOthers).amount <= pool.capacity - pool.content) {
      pool.content = std::min(pool.capacity, pool.content + FirstIn(pool, Pool::kOthers).amount);
      Grant(others.first);
    } else {
      return;
    }
  }
}

void Scheduler::RecordWait(const Pool& pool, Ticks since) const {
  if (pool.gauges == kNoIndex) return;
  sim_.Record(agenda_.gauges[pool.gauges].wait, sim_.ToUnits(sim_.NowTicks() - since));
}

void Scheduler::Measure(const Pool& pool) const {
  if (pool.gauges == kNoIndex) return;
  PoolGauges& gauges = agenda_.gauges[pool.gauges];
  gauges.queue.Set(sim_, pool.lines[Pool::kTakers].size);
  const double held = pool.lines[Pool::kOthers].size;
  gauges.content.Set(sim_, pool.kind == Pool::Kind::kResource
                               ? held / std::max({pool.capacity, held, 1.0})
                               : pool.content);
}

}  // namespace rubato::internal
