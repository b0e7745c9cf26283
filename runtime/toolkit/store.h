#ifndef RUBATO_RUNTIME_TOOLKIT_STORE_H_
#define RUBATO_RUNTIME_TOOLKIT_STORE_H_

#include <cstdint>
#include <limits>
#include <string>
#include <utility>

#include "runtime/codec/codec.h"
#include "runtime/codec/fields.h"
#include "runtime/toolkit/internal/facility.h"
#include "runtime/toolkit/queue.h"

namespace rubato {

// Items that the processes of one object pass to each other, first in, first out. With a capacity
// of 0, a Put waits until a Get takes its item.
//
// With a name, it records NAME.wait for each Get, and the levels NAME.queue and NAME.items.
template <typename T>
class Store {
  using Pool = internal::Pool;
  using Scheduler = internal::Scheduler;

  struct Getting {
    bool Try(Scheduler& scheduler) const { return store->Take(scheduler, *into); }
    void Await(Scheduler& scheduler, uint8_t index) const {
      const uint16_t field = scheduler.NumberOfField(into);
      const uint32_t claim = scheduler.AwaitPool(store->Open(scheduler), Pool::kTakers, index);
      scheduler.agenda().claims[claim].field = field;
    }

    Store* store;
    T* into;
  };
  struct Putting {
    bool Try(Scheduler& scheduler) { return store->Give(scheduler, item); }
    void Await(Scheduler& scheduler, uint8_t index) const {
      const uint32_t claim = scheduler.AwaitPool(store->Open(scheduler), Pool::kOthers, index);
      scheduler.agenda().parcels[claim] = internal::Encode(item);
    }

    Store* store;
    T item;
  };

 public:
  static constexpr int64_t kUnlimited = std::numeric_limits<int64_t>::max();

  Store() = default;
  explicit Store(int64_t capacity, std::string name = "")
      : capacity_(capacity), facility_{std::move(name)} {
    if (capacity < 0) throw ModelError("a Store cannot have a capacity of ", capacity);
  }

  // For RUBATO_WAIT. `into` is a field of the process, or of a struct in it.
  [[nodiscard]] Getting Get(T& into) { return {this, &into}; }
  [[nodiscard]] Putting Put(T item) { return {this, std::move(item)}; }
  // For a handler too. Each does nothing and returns false if it would have to wait.
  bool TryGet(Context& sim, T& into) { return Take(Scheduler::Of(sim), into); }
  bool TryPut(Context& sim, T item) { return Give(Scheduler::Of(sim), item); }

  int64_t capacity() const { return capacity_; }
  const Queue<T>& items() const { return items_; }

  RUBATO_FIELDS(items_, capacity_, facility_);
  void RubatoFinish(Context& sim) const { facility_.Finish(sim, Pool::Kind::kStore); }

 private:
  Pool& Open(Scheduler& scheduler) { return facility_.Open(scheduler, Pool::Kind::kStore); }

  bool Take(Scheduler& scheduler, T& into) {
    const Pool* pool = facility_.Find(scheduler, Pool::Kind::kStore);
    if (pool != nullptr && pool->lines[Pool::kOthers].size != 0) {
      const uint32_t claim = pool->lines[Pool::kOthers].first;
      items_.push_back(internal::Decode<T>(scheduler.agenda().parcels[claim]));
      scheduler.Grant(claim);
    }
    if (items_.empty()) return false;
    into = items_.front();
    items_.pop_front();
    if (!facility_.name.empty()) {
      scheduler.RecordWait(*pool, scheduler.sim().NowTicks());
      Measure(scheduler);
    }
    return true;
  }

  bool Give(Scheduler& scheduler, T& item) {
    const Pool* pool = facility_.Find(scheduler, Pool::Kind::kStore);
    if (pool != nullptr && pool->lines[Pool::kTakers].size != 0) {
      const internal::Claim& taker = scheduler.FirstIn(*pool, Pool::kTakers);
      *static_cast<T*>(scheduler.FieldOf(taker.process, taker.field)) = std::move(item);
      scheduler.Grant(pool->lines[Pool::kTakers].first);
      return true;
    }
    if (std::cmp_greater_equal(items_.size(), capacity_)) return false;
    items_.push_back(std::move(item));
    if (!facility_.name.empty()) Measure(scheduler);
    return true;
  }

  void Measure(Scheduler& scheduler) {
    Pool& pool = Open(scheduler);
    pool.content = static_cast<double>(items_.size());
    scheduler.Measure(pool);
  }

  Queue<T> items_;
  int64_t capacity_ = kUnlimited;
  internal::Facility facility_;
};

// A store into which the messages of type M are put as they arrive, so that processes can wait for
// them. It is one of the object's own fields. If the object has an On for M, that gets them
// instead.
template <typename M>
class Mailbox : public Store<M> {
 public:
  Mailbox() = default;
  explicit Mailbox(std::string name) : Store<M>(Store<M>::kUnlimited, std::move(name)) {}
};

}  // namespace rubato

#endif  // RUBATO_RUNTIME_TOOLKIT_STORE_H_
