#include "runtime/kernel/speculation/state_saver.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <exception>
#include <memory>

#include "absl/cleanup/cleanup.h"
#include "runtime/model/internal/recycler.h"
#include "runtime/system/fault_guard.h"

namespace rubato::internal {

// The copy of the state follows it in memory.
struct Trail {
  void* state() { return this + 1; }

  const ObjectKind* kind;
  size_t bytes;         // Of the copy.
  size_t input_bytes;   // With their payloads.
  uint32_t references;  // The object, while this is its latest trail, and each record.
  uint32_t events;
  uint32_t length;  // The events that it is meant for.
  // Of all its events but the last of a full trail, from which nothing coasts.
  std::vector<Message> inputs;
};

namespace {

// A trail that is not short has at most one event for each so many bytes of its copy.
constexpr size_t kBytesPerEvent = 64;
constexpr size_t kLongestTrail = size_t{1} << 30;
// Its inputs may take this much, or a few times what the copy does.
constexpr size_t kFewInputBytes = size_t{64} << 10;
// A copy of this size is dearer than keeping the inputs of safe events too.
constexpr size_t kLargeState = 4096;
constexpr uint32_t kCopiesPerMeasurement = 16;
// The counts of events and rebuilds are halved at this size, so that they follow the run.
constexpr double kRememberedEvents = 1 << 16;

// A running mean that one interrupted measurement cannot carry off. A simulated clock stands
// still during a step, and then the estimate stays as it was.
double Blend(double estimate, std::chrono::nanoseconds measured, double units) {
  if (measured.count() == 0) return estimate;
  const double each = static_cast<double>(measured.count()) / units;
  return estimate + (std::min(each, 4 * estimate) - estimate) / 4;
}

double TypicalCopyNanoseconds(size_t bytes) { return 50 + static_cast<double>(bytes) / 16; }

size_t BytesOf(const Message& input) {
  return sizeof input + (input.out_of_line() ? input.bytes().size() : 0);
}

void Destroy(const ObjectKind& kind, void* state) {
  if (!kind.trivial) TryOnState([&] { kind.destroy(state); });
}

}  // namespace

std::optional<std::string> TryOnState(absl::FunctionRef<void()> code) {
  try {
    std::optional<Fault> fault = Contain(code);
    return fault ? std::optional(std::move(fault->cause)) : std::nullopt;
  } catch (const std::exception& error) {
    return error.what();
  }
}

StateSaver::StateSaver(Shard& shard, const Endpoint& clock)
    : shard_(shard),
      clock_(clock),
      kinds_(shard.directory.kinds().data()),
      costs_(shard.directory.kinds().size()) {}

bool StateSaver::StartTrail(const ObjectKind& kind, Object& object, ObjectId id) {
  Costs& costs = CostsOf(kind);
  damage_.clear();
  if (costs.too_large) return false;
  const bool is_timed = measures() && costs.copies++ % kCopiesPerMeasurement == 0;
  const auto start = is_timed ? clock_.Now() : std::chrono::nanoseconds();
  auto* memory = static_cast<Trail*>(TakeBlock(sizeof(Trail) + kind.size));
  size_t bytes = 0;
  const std::optional<std::string> damage = TryOnState([&] {
    bytes = sizeof(Trail) + kind.copy_bytes(object.state());
    if (bytes <= shard_.settings.memory / 4) kind.copy(memory + 1, object.state());
  });
  if (damage || bytes > shard_.settings.memory / 4) {
    ReturnBlock(memory, sizeof(Trail) + kind.size);
    // No real state is larger than an address, but a container that was popped while empty is.
    if (damage || bytes >> 47 != 0)
      damage_ = Text("its state cannot be copied: ", damage.value_or("its size is absurd"));
    costs.too_large = damage_.empty();
    return false;
  }
  if (is_timed) costs.copy = Blend(costs.copy, clock_.Now() - start, TypicalCopyNanoseconds(bytes));
  ++trails_;
  ++shard_.counters.states_saved;
  shard_.counters.copied_bytes += static_cast<int64_t>(bytes);
  shard_.account.Charge(bytes);
  const uint32_t length =
      policy_ ? std::clamp<uint32_t>(policy_(id, bytes - sizeof(Trail)), 1, kLongestTrail)
              : LengthFor(costs, bytes);
  Trail* trail = kind.TrailOf(object) = new (memory) Trail{&kind, bytes, 0, 1, 0, length, {}};
  trail->inputs.reserve(std::min(trail->length, kShortTrail) - 1);
  shard_.account.Charge(trail->inputs.capacity() * sizeof(Message));
  return true;
}

// Saving every n-th event costs copy / n for each, and coasting costs rebuilds * event * n / 2.
uint32_t StateSaver::LengthFor(Costs& costs, size_t bytes) const {
  if (shard_.settings.save_every) return *shard_.settings.save_every;
  const double copy = costs.copy * TypicalCopyNanoseconds(bytes);
  const double events_per_rebuild = (costs.events + 16) / (costs.rebuilds + 1);
  const bool reevaluated = shard_.settings.cancellation == Cancellation::kReevaluate &&
                           bytes <= kLargestReevaluatedState;
  const auto longest = static_cast<double>(
      std::clamp<size_t>(reevaluated ? 0 : bytes / kBytesPerEvent, kShortTrail, kLongestTrail));
  if (costs.events > std::max(kRememberedEvents, kShortTrail * longest)) {
    costs.events /= 2;
    costs.rebuilds /= 2;
  }
  return static_cast<uint32_t>(
      std::clamp(std::sqrt(2 * copy * events_per_rebuild / costs.event), 1.0, longest));
}

void StateSaver::Join(const ObjectKind& kind, Object& object, Record& record) {
  Trail* trail = kind.TrailOf(object);
  ++trail->references;
  PlaceOf(record) = {trail, static_cast<uint32_t>(trail->inputs.size()), trail->events};
  Extend(kind, object, record.inputs());
}

void StateSaver::ChargeCopiesOnWrite(Record& record) {
  const size_t bytes = TakeBytesCopiedOnWrite();
  if (bytes == 0) return;
  Trail& trail = *PlaceOf(record).trail;
  trail.bytes += bytes;
  shard_.counters.copied_bytes += static_cast<int64_t>(bytes);
  shard_.account.Charge(bytes);
  if (measures() && bytes >= kLargeState && trail.events < trail.length) {
    trail.length = std::max(trail.length, LengthFor(CostsOf(*trail.kind), bytes));
  }
}

void StateSaver::FollowOrEnd(const ObjectKind& kind, Object& object,
                             std::span<const Message> bundle) {
  if (object.condition != Condition::kLive || kind.TrailOf(object)->bytes < kLargeState) {
    EndTrail(kind, object);
  } else if (!kind.IsQuery(bundle)) {
    Extend(kind, object, bundle);
  }
}

void StateSaver::Extend(const ObjectKind& kind, Object& object, std::span<const Message> bundle) {
  Trail& trail = *kind.TrailOf(object);
  ++CostsOf(kind).events;
  const bool heavy = measures() && trail.input_bytes > std::max(kFewInputBytes, 4 * trail.bytes);
  if (++trail.events == trail.length || heavy) return EndTrail(kind, object);
  const size_t capacity = trail.inputs.capacity();
  for (const Message& input : bundle) {
    trail.inputs.push_back(shard_.payloads.Duplicate(input));
    trail.input_bytes += BytesOf(input);
  }
  shard_.account.Charge((trail.inputs.capacity() - capacity) * sizeof(Message));
}

bool StateSaver::Rebuild(const ObjectKind& kind, const Place& place, void* state) {
  Costs& costs = CostsOf(kind);
  ++costs.rebuilds;
  shard_.counters.copied_bytes += static_cast<int64_t>(place.trail->bytes);
  shard_.counters.coasted_events += place.events;
  EventContext& context = shard_.context;
  const auto rebuild = [&] {
    kind.copy(state, place.trail->state());
    if (place.events == 0) return;
    const auto start = clock_.Now();
    std::span<const Message> rest = std::span(place.trail->inputs).first(place.inputs);
    while (!rest.empty()) {
      size_t size = 1;
      while (size < rest.size() && rest[size].key() == rest.front().key()) ++size;
      context.Handle(kind, state, Condition::kLive, rest.first(size));
      context.DropSent();
      context.effects().clear();
      rest = rest.subspan(size);
    }
    costs.event = Blend(costs.event, clock_.Now() - start, place.events);
  };
  if (!TryOnState(rebuild)) return true;
  context.DropSent();
  context.effects().clear();
  kind.construct(state);
  return false;
}

void StateSaver::Restore(const ObjectKind& kind, Object& object, Record& record) {
  if (!kind.keeps_trail) {
    std::memcpy(object.state(), record.saved(), kind.state_bytes);
    return;
  }
  const Place& place = PlaceOf(record);
  Destroy(kind, object.state());
  if (!Rebuild(kind, place, object.state())) object.condition = Condition::kLost;
  // The object takes up this trail again, from where the record joined it.
  ++place.trail->references;
  EndTrail(kind, object);
  kind.TrailOf(object) = place.trail;
  place.trail->events = place.events;
  Truncate(*place.trail, place.inputs);
  // The trail was too long for rollbacks this frequent, so the next event starts a shorter one.
  if (measures() && place.events > kShortTrail &&
      place.events > LengthFor(CostsOf(kind), place.trail->bytes)) {
    EndTrail(kind, object);
  }
}

bool StateSaver::Visit(const ObjectKind& kind, Record& record, absl::FunctionRef<void(void*)> use) {
  if (Distance(kind, record) == 0) {
    use(kind.keeps_trail ? PlaceOf(record).trail->state() : record.saved());
    return true;
  }
  const auto state = std::make_unique_for_overwrite<char[]>(kind.size);
  const bool rebuilt = Rebuild(kind, PlaceOf(record), state.get());
  const absl::Cleanup destroy = [&] { Destroy(kind, state.get()); };
  if (rebuilt) use(state.get());
  return rebuilt;
}

void StateSaver::Truncate(Trail& trail, size_t inputs) {
  for (size_t i = inputs; i < trail.inputs.size(); ++i) {
    if (trail.inputs[i].out_of_line()) __builtin_prefetch(trail.inputs[i].block(), 1);
  }
  for (; trail.inputs.size() > inputs; trail.inputs.pop_back()) {
    trail.input_bytes -= BytesOf(trail.inputs.back());
    shard_.payloads.Release(trail.inputs.back());
  }
}

void StateSaver::Unreference(Trail* trail) {
  if (--trail->references != 0) return;
  Truncate(*trail, 0);
  --trails_;
  shard_.account.Refund(trail->bytes + trail->inputs.capacity() * sizeof(Message));
  Destroy(*trail->kind, trail->state());
  const size_t size = sizeof(Trail) + trail->kind->size;
  std::destroy_at(trail);
  ReturnBlock(trail, size);
}

}  // namespace rubato::internal
