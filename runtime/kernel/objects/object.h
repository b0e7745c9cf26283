#ifndef RUBATO_RUNTIME_KERNEL_OBJECTS_OBJECT_H_
#define RUBATO_RUNTIME_KERNEL_OBJECTS_OBJECT_H_

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>

#include "runtime/kernel/objects/settings.h"
#include "runtime/model/internal/schema.h"
#include "transport/message.h"

namespace rubato::internal {

struct Record;
struct Trail;

enum class Condition : uint16_t {
  kLive,
  kFailed,  // An event threw and left the state half changed, so later ones are skipped.
  kDestroyed,
  // A rollback could not rebuild its state, for an earlier event crashed when it ran again. That
  // event is then speculative, and will be undone, unless the model is at fault.
  kLost,
};

// What the kernel keeps of an object. The state follows it in memory.
struct Object {
  void* state() { return this + 1; }

  Instant last() const { return {Ticks{last_tick}, last_step}; }
  void set_last(Instant instant) {
    last_tick = instant.tick.count;
    last_step = instant.step;
  }

  // The instant of its latest event.
  int64_t last_tick = 0;
  uint32_t last_step = 0;
  uint16_t kind = 0;
  Condition condition = Condition::kLive;
  // That event's record, or null if it ran before the object came to this worker. It dangles once
  // the event is committed, but then nothing can arrive that would lead to it.
  Record* newest = nullptr;
};
static_assert(sizeof(Object) == 24);

// An object type, and how the kernel lays out and saves it.
struct ObjectKind : ObjectType {
  // Up to this size, copying a flat state for every event is cheaper than any bookkeeping.
  static constexpr size_t kSmallState = 256;

  ObjectKind(const ObjectType& type, const KernelSettings& settings)
      : ObjectType(type),
        state_bytes((size + kStateAlignment - 1) / kStateAlignment * kStateAlignment),
        has_queries(std::ranges::count(queries, 1) != 0),
        keeps_trail(!trivial || size > kSmallState || settings.save_every.value_or(1) > 1 ||
                    settings.strategy_saves) {}

  size_t object_bytes() const {
    return sizeof(Object) + state_bytes + (keeps_trail ? sizeof(void*) : 0);
  }

  // Only if `keeps_trail`. It follows the state.
  Trail*& TrailOf(Object& object) const {
    return *reinterpret_cast<Trail**>(static_cast<char*>(object.state()) + state_bytes);
  }

  bool IsQuery(std::span<const Message> bundle) const {
    return has_queries &&
           std::ranges::all_of(bundle, [this](const Message& m) { return queries[m.type()] != 0; });
  }

  size_t state_bytes;
  bool has_queries;
  bool keeps_trail;  // Its states are saved in trails, and not in each event's record.
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_OBJECTS_OBJECT_H_
