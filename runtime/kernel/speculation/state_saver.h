#ifndef RUBATO_RUNTIME_KERNEL_SPECULATION_STATE_SAVER_H_
#define RUBATO_RUNTIME_KERNEL_SPECULATION_STATE_SAVER_H_

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "runtime/kernel/objects/event_context.h"
#include "runtime/kernel/objects/object.h"
#include "runtime/kernel/speculation/history.h"
#include "runtime/records/counters.h"
#include "transport/endpoint.h"

namespace rubato::internal {

// Keeps the state from before each speculative event within reach.
//
// A small, flat state is copied into the event's record. Any other is saved every n-th event in a
// *trail*: a copy, and the inputs of the events that followed it. An earlier state is then rebuilt
// by coasting forward from the copy, with the events' messages and effects thrown away.
class StateSaver {
 public:
  StateSaver(std::span<const ObjectKind> kinds, std::optional<uint32_t> save_every,
             EventContext& context, PayloadPool& payloads, const Endpoint& clock,
             Counters& counters);

  // The room that Save needs in a record.
  static size_t SavedBytes(const ObjectKind& kind) {
    return kind.keeps_trail ? sizeof(Place) : kind.state_bytes;
  }

  // Call it just before the record's event runs.
  void Save(const ObjectKind& kind, Object& object, Record& record) {
    if (kind.keeps_trail) return Extend(kind, object, record);
    ++counters_.states_saved;
    // Most states are a few words, and a call of memcpy would cost more than the copy.
    auto* to = static_cast<char*>(record.saved());
    const auto* from = static_cast<const char*>(object.state());
    if (kind.state_bytes > 2 * kStateAlignment) {
      std::memcpy(to, from, kind.state_bytes);
    } else {
      const size_t last = kind.state_bytes - kStateAlignment;
      std::memcpy(to, from, kStateAlignment);
      std::memcpy(to + last, from + last, kStateAlignment);
    }
  }

  // Gives the object the state from before the record's event. All later ones must be undone.
  void Restore(const ObjectKind& kind, Object& object, Record& record);

  // Shows the state from before the record's event, which `use` must not change.
  void Visit(const ObjectKind& kind, Record& record, const std::function<void(void*)>& use);

  // Call it once for each record that was saved, when it is committed or undone.
  void Release(const ObjectKind& kind, Record& record) {
    if (kind.keeps_trail) Unreference(PlaceOf(record).trail);
  }

  // Call it before the state changes other than through Save, and before the object goes.
  void EndTrail(const ObjectKind& kind, Object& object) {
    if (kind.keeps_trail && kind.TrailOf(object) != nullptr) [[unlikely]] {
      Unreference(std::exchange(kind.TrailOf(object), nullptr));
    }
  }

  // The memory of all trails.
  size_t bytes() const { return bytes_; }

 private:
  // What a record holds in place of a state.
  struct Place {
    Trail* trail;
    uint32_t inputs;  // How many of the trail's come before this event.
    uint32_t events;
  };

  // What saving one kind costs. Times are in nanoseconds.
  struct Costs {
    std::optional<double> copy;
    double event = 50;
    double events = 0;
    double rebuilds = 0;
    uint32_t interval = 1;
    uint32_t copies = 0;
  };

  static Place& PlaceOf(Record& record) { return *static_cast<Place*>(record.saved()); }

  void Extend(const ObjectKind& kind, Object& object, Record& record);
  Trail* NewTrail(const ObjectKind& kind, Object& object);
  // Constructs the state of `place` at `state`.
  void Rebuild(const ObjectKind& kind, const Place& place, void* state);
  void Truncate(Trail& trail, size_t inputs);
  void Unreference(Trail* trail);
  Costs& CostsOf(const ObjectKind& kind) { return costs_[&kind - kinds_.data()]; }

  std::span<const ObjectKind> kinds_;
  std::optional<uint32_t> save_every_;
  EventContext& context_;
  PayloadPool& payloads_;
  const Endpoint& clock_;
  Counters& counters_;
  std::vector<Costs> costs_;
  size_t bytes_ = 0;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_SPECULATION_STATE_SAVER_H_
