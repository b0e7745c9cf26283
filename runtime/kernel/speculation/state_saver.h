#ifndef RUBATO_RUNTIME_KERNEL_SPECULATION_STATE_SAVER_H_
#define RUBATO_RUNTIME_KERNEL_SPECULATION_STATE_SAVER_H_

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"
#include "runtime/kernel/shard/shard.h"
#include "runtime/kernel/speculation/history.h"
#include "transport/endpoint.h"

namespace rubato::internal {

// A trail may always have this many events.
inline constexpr uint32_t kShortTrail = 64;
// Lazy re-evaluation rebuilds the state before each undone event, so it leaves out a state that is
// larger than this, or further than kShortTrail from its copy.
inline constexpr size_t kLargestReevaluatedState = size_t{64} << 10;

// Keeps the state from before each speculative event within reach.
//
// A small, flat state is copied into the event's record. Any other is saved every n-th event in a
// *trail*: a copy, and the inputs of the events that followed it. An earlier state is then rebuilt
// by *coasting forward*: running those events again on the copy, with their messages and effects
// thrown away. A larger state has a longer trail, so saving costs each event about the same.
//
// A wrong event may have left a state too damaged to copy, to coast through or to destroy. None of
// that ends the run.
class StateSaver {
 public:
  StateSaver(Shard& shard, const Endpoint& clock);

  // It gives the length of each trail, in place of measurement.
  using Policy = std::function<uint32_t(ObjectId, size_t bytes)>;
  void Obey(Policy policy) { policy_ = std::move(policy); }

  // The room that Save needs in a record.
  static size_t SavedBytes(const ObjectKind& kind) {
    return kind.keeps_trail ? sizeof(Place) : kind.state_bytes;
  }

  // Call it before Save. It fails if the copy does, or would take too much of --memory.
  bool Prepare(const ObjectKind& kind, Object& object, ObjectId id) {
    return !kind.keeps_trail || kind.TrailOf(object) != nullptr || StartTrail(kind, object, id);
  }
  // Why the last Prepare failed. It is empty if the state was merely too large.
  const std::string& damage() const { return damage_; }

  // Call it just before the record's event runs.
  void Save(const ObjectKind& kind, Object& object, Record& record) {
    if (kind.keeps_trail) return Join(kind, object, record);
    ++shard_.counters.states_saved;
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

  // Call it after the event of a record that has joined a trail. What Cow has copied meanwhile, it
  // has copied for that trail.
  void ChargeCopiesOnWrite(Record& record);

  // Call it just before an event runs with no record.
  void Follow(const ObjectKind& kind, Object& object, std::span<const Message> bundle) {
    if (kind.keeps_trail && kind.TrailOf(object) != nullptr) [[unlikely]] {
      FollowOrEnd(kind, object, bundle);
    }
  }

  // Gives the object the state from before the record's event, or else the condition kLost. All
  // later events must be undone.
  void Restore(const ObjectKind& kind, Object& object, Record& record);

  // Shows the state from before the record's event, which `use` must not change. Fails if that
  // cannot be rebuilt.
  bool Visit(const ObjectKind& kind, Record& record, absl::FunctionRef<void(void*)> use);
  // How many events Visit would coast through.
  static size_t Distance(const ObjectKind& kind, Record& record) {
    return kind.keeps_trail ? PlaceOf(record).events : 0;
  }

  // Call it once for each record that was saved, when it is committed or undone.
  void Release(const ObjectKind& kind, Record& record) {
    if (kind.keeps_trail) Unreference(PlaceOf(record).trail);
  }

  // Call it before the object goes.
  void EndTrail(const ObjectKind& kind, Object& object) {
    if (kind.keeps_trail && kind.TrailOf(object) != nullptr) {
      Unreference(std::exchange(kind.TrailOf(object), nullptr));
    }
  }

  bool has_trails() const { return trails_ != 0; }

 private:
  // What a record holds in place of a state.
  struct Place {
    Trail* trail;
    uint32_t inputs;  // How many of the trail's come before this event.
    uint32_t events;
  };

  // What saving one kind costs.
  struct Costs {
    double copy = 1;    // As a multiple of what the state's size suggests.
    double event = 50;  // In nanoseconds.
    double events = 0;
    double rebuilds = 0;
    uint32_t copies = 0;
    bool too_large = false;
  };

  static Place& PlaceOf(Record& record) { return *static_cast<Place*>(record.saved()); }

  bool StartTrail(const ObjectKind& kind, Object& object, ObjectId id);
  bool measures() const { return !shard_.settings.save_every && !policy_; }
  uint32_t LengthFor(Costs& costs, size_t bytes) const;
  void Join(const ObjectKind& kind, Object& object, Record& record);
  void FollowOrEnd(const ObjectKind& kind, Object& object, std::span<const Message> bundle);
  void Extend(const ObjectKind& kind, Object& object, std::span<const Message> bundle);
  // Constructs the state of `place` at `state`. If it fails, it constructs a default one.
  bool Rebuild(const ObjectKind& kind, const Place& place, void* state);
  void Truncate(Trail& trail, size_t inputs);
  void Unreference(Trail* trail);
  Costs& CostsOf(const ObjectKind& kind) { return costs_[&kind - kinds_]; }

  Shard& shard_;
  const Endpoint& clock_;
  const ObjectKind* kinds_;
  Policy policy_;
  std::vector<Costs> costs_;
  size_t trails_ = 0;
  std::string damage_;
};

// Runs code that copies, encodes or destroys a state, and returns what went wrong if anything did.
std::optional<std::string> TryOnState(absl::FunctionRef<void()> code);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_SPECULATION_STATE_SAVER_H_
