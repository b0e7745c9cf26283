#ifndef RUBATO_RUNTIME_TOOLKIT_INTERNAL_SCHEDULER_H_
#define RUBATO_RUNTIME_TOOLKIT_INTERNAL_SCHEDULER_H_

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "runtime/model/context.h"
#include "runtime/toolkit/internal/agenda.h"

namespace rubato::internal {

// Runs one object's processes during one event. Each runs until it has to wait. The next is one
// that is ready; or else one whose condition holds; or else, of those whose time has come, the
// first to have begun its wait.
class Scheduler {
 public:
  using Status = ProcessSlot::Status;
  using Ending = ProcessSlot::Ending;

  // That of the object which is being handled. Throws ModelError if it has none.
  static Scheduler& Of(const Context& sim) {
    if (sim.scheduler_ == nullptr) [[unlikely]] {
      sim.Fail("uses processes or resources, but has no rubato::Processes among its own fields");
    }
    return *sim.scheduler_;
  }

  Scheduler(Context& sim, Agenda& agenda)
      : sim_(sim), agenda_(agenda), is_involved_(!agenda.watchers.empty()) {
    sim.scheduler_ = this;
  }
  Scheduler(const Scheduler&) = delete;
  Scheduler& operator=(const Scheduler&) = delete;

  Context& sim() const { return sim_; }
  Agenda& agenda() const { return agenda_; }
  // The process that is running, or kNoIndex.
  uint32_t running() const { return running_; }
  ProcessSlot& slot() const { return agenda_.slots[running_]; }

  // The number of the field at `address`, among those of the running process, and
  // the way back from it. An address would not survive a copy of the state.
  virtual uint16_t NumberOfField(const void* address) = 0;
  virtual void* FieldOf(uint32_t process, uint16_t number) = 0;

  // Returns false if the message is stale.
  bool Hear(Wake wake) {
    if (wake.process >= agenda_.slots.size())
      return false;  // It was for an earlier object of this name.
    ProcessSlot& woken = agenda_.slots[wake.process];
    if (!woken.timer.Expires(sim_, wake)) return false;
    if (due_.process != kNoIndex) [[unlikely]] {
      PutOffDue();
    }
    due_ = {woken.order, wake.process};
    return true;
  }
  // In a run with no end, a timeout that was given up is not the object's last event.
  void BeginFinish() {
    if (sim_.ends_open_) sim_.now_.tick = agenda_.latest;
  }

  // Makes the next process the running one. Returns false if none can go on.
  bool Advance() {
    if (is_involved_) [[unlikely]] {
      return AdvanceSlowly();
    }
    if (agenda_.first_ready != kNoIndex) return TakeReady();
    running_ = kNoIndex;
    return due_.process != kNoIndex && TakeDue(std::exchange(due_, {}));
  }
  // Call it when the running process has returned without waiting.
  void EndRunning();

  // The steps of a wait of the running process. The first returns false if an interrupt has ended
  // it.
  bool BeginWait(uint16_t position) {
    ProcessSlot& own = slot();
    if (own.unheeded) [[unlikely]] {
      RequireHeeded();
    }
    own.position = position;
    own.status = Status::kRunning;
    gives_way_ = agenda_.first_ready != kNoIndex;
    if (own.interrupts == kNoIndex) return true;
    TakeInterrupt();
    return false;
  }
  // For one that need not wait. Returns whether it has to let others go first.
  bool EndWaitAtOnce(uint8_t clause) {
    slot().clause = clause;
    slot().ending = Ending::kMet;
    if (gives_way_) agenda_.MakeReady(running_);
    return gives_way_;
  }
  void Suspend() {
    slot().status = Status::kWaiting;
    slot().order = ++agenda_.counter;
  }
  void AwaitTime(double delay, uint8_t clause) { AwaitTime(sim_.DelayOf(delay), clause); }
  void AwaitTime(Ticks delay, uint8_t clause) {
    ProcessSlot& own = slot();
    if (own.timer.running() && own.timer.deadline() <= sim_.NowTicks() + delay) return;
    own.clause = clause;
    own.timer.Start(sim_, delay, Wake{running_});
  }
  void AwaitCondition();
  // Returns the claim. The pool's lines are in the order of `priority`, and then of arrival.
  uint32_t AwaitPool(Pool& pool, uint8_t side, uint8_t clause, double priority = 0,
                     double amount = 0);
  // The condition of the running process holds.
  void MeetCondition(uint16_t position);

  // Ends the wait that has this claim, by it.
  void Grant(uint32_t claim);
  // `lost` is the serial of a resource that is taken from it, or 0.
  void Interrupt(uint32_t process, int64_t lost = 0);

  Pool* Find(PoolId id) const {
    const bool lasts =
        id.index < agenda_.pools.size() && agenda_.pools[id.index].serial == id.serial;
    return lasts ? &agenda_.pools[id.index] : nullptr;
  }
  // Makes a pool, which `id` then leads to. It may move the others.
  Pool& Open(PoolId& id, Pool::Kind kind);
  Claim& FirstIn(const Pool& pool, uint8_t side) const {
    return agenda_.claims[pool.lines[side].first];
  }
  // Grants all claims of a signal.
  void Fire(PoolId id);
  // Lets `process` hold a resource. Those that came last with the worst priority are first in that
  // line.
  void Hold(Pool& pool, uint32_t process, double priority);
  // Takes a resource from the first of its holders.
  void Displace(Pool& pool);
  // Returns false if the running process does not hold it.
  bool Release(PoolId id);
  // Grants what the pool's content now allows, if it is a resource or a container.
  void Serve(Pool& pool);
  // Each does nothing unless the pool has gauges.
  void RecordWait(const Pool& pool, Ticks since) const;
  void Measure(const Pool& pool) const;

 protected:
  ~Scheduler() { sim_.scheduler_ = nullptr; }

 private:
  bool IsOn(WaitId wait) const {
    const ProcessSlot& waiter = agenda_.slots[wait.process];
    return waiter.status == Status::kWaiting && waiter.order == wait.order;
  }
  bool TakeReady() {
    running_ = agenda_.first_ready;
    agenda_.first_ready = slot().next;
    slot().status = Status::kRunning;
    return true;
  }
  // Returns false if the wait has ended otherwise.
  bool TakeDue(WaitId wait) {
    if (!IsOn(wait)) return false;
    running_ = wait.process;
    slot().status = Status::kRunning;
    slot().ending = Ending::kTimedOut;
    if (slot().waits != kNoIndex) Withdraw(running_);
    return true;
  }
  void PutOffDue();
  bool AdvanceSlowly();
  bool TakeWatcher();
  void TakeInterrupt();
  void RequireHeeded() const;

  // Takes a waiting process out of all its lines, and stops its timer.
  void Withdraw(uint32_t process);
  // Takes a claim out of its line and frees it, and its pool too if that is no longer needed.
  void Drop(uint32_t claim);
  void DropHold(uint32_t claim);

  Context& sim_;
  Agenda& agenda_;
  uint32_t running_ = kNoIndex;
  WaitId due_;
  bool gives_way_ = false;

  // Whether any of the following is in use.
  bool is_involved_;
  bool may_hold_ = true;  // Something has run since the last look at the conditions began.
  size_t next_watcher_ = kNoIndex;  // Unless a look is under way.
  std::vector<WaitId> more_due_;
  std::vector<uint32_t> unserved_;  // Containers whose first in line may have left.
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_TOOLKIT_INTERNAL_SCHEDULER_H_
