#ifndef RUBATO_RUNTIME_TOOLKIT_RESOURCE_H_
#define RUBATO_RUNTIME_TOOLKIT_RESOURCE_H_

#include <cstdint>
#include <string>

#include "runtime/codec/fields.h"
#include "runtime/toolkit/internal/facility.h"

namespace rubato {

// Some like servers, for the processes of one object. A process that ends releases what it holds.
//
// With a name, it records NAME.wait for each request that is granted, and the levels NAME.queue and
// NAME.utilization.
class Resource {
  struct Clause {
    bool Try(internal::Scheduler& scheduler) const;
    void Await(internal::Scheduler& scheduler, uint8_t index) const;

    internal::Facility* facility;
    double priority;
    bool preempts;
  };

 public:
  Resource() : Resource(1) {}
  explicit Resource(int64_t servers, std::string name = "");

  // For RUBATO_WAIT: a server. A lower priority goes first, and equal ones in their order of
  // arrival.
  [[nodiscard]] Clause Request(double priority = 0) { return {&facility_, priority, false}; }
  // Likewise, but if all are busy, it takes one from a process with a higher number for its
  // priority, which is interrupted. Of those, it picks the highest, and then the latest to have
  // been served.
  [[nodiscard]] Clause Preempt(double priority = 0) { return {&facility_, priority, true}; }
  // The running process must hold one.
  void Release(Context& sim);

  // If fewer are left than are busy, those finish first.
  void SetCapacity(Context& sim, int64_t servers);

  int64_t capacity() const { return static_cast<int64_t>(facility_.capacity); }
  int64_t Busy(const Context& sim) const { return SizeOfLine(sim, internal::Pool::kOthers); }
  int64_t Waiting(const Context& sim) const { return SizeOfLine(sim, internal::Pool::kTakers); }

  RUBATO_FIELDS(facility_);
  void RubatoFinish(Context& sim) const { facility_.Finish(sim, internal::Pool::Kind::kResource); }

 private:
  int64_t SizeOfLine(const Context& sim, uint8_t side) const;

  internal::Facility facility_;
};

// Something that happens now and then, such as the opening of a gate. Unlike a condition, it costs
// nothing while processes wait for it.
class Signal {
  struct Clause {
    static bool Try(internal::Scheduler& /*scheduler*/) { return false; }
    void Await(internal::Scheduler& scheduler, uint8_t index) const;

    internal::PoolId* pool;
  };

 public:
  // For RUBATO_WAIT: the next Fire.
  [[nodiscard]] Clause Next() { return {&pool_}; }
  // Wakes all that wait.
  void Fire(Context& sim) { internal::Scheduler::Of(sim).Fire(pool_); }

  RUBATO_FIELDS(pool_);

 private:
  internal::PoolId pool_;
};

}  // namespace rubato

#endif  // RUBATO_RUNTIME_TOOLKIT_RESOURCE_H_
