#include "runtime/kernel/speculation/state_saver.h"

#include <algorithm>
#include <cmath>
#include <memory>

#include "absl/cleanup/cleanup.h"
#include "runtime/model/internal/recycler.h"

namespace rubato::internal {

// The copy of the state follows it in memory.
struct Trail {
  void* state() { return this + 1; }

  const ObjectKind* kind;
  size_t bytes;
  uint32_t references;  // The object, while this is its latest trail, and each record.
  uint32_t events;
  uint32_t length;  // The events that it is meant for.
  // Of all its events but the last of a full trail, from which nothing coasts.
  std::vector<Message> inputs;
};

namespace {

constexpr uint32_t kMaxInterval = 64;
constexpr uint32_t kCopiesPerMeasurement = 16;
// The counts of events and rebuilds are halved at this size, so that they follow the run.
constexpr double kRememberedEvents = 1 << 16;

// A running mean that one interrupted measurement cannot carry off. A simulated clock stands
// still during a step, and then the estimate stays as it was.
double Blend(double estimate, std::chrono::nanoseconds measured, size_t count) {
  if (measured.count() == 0) return estimate;
  const double each = static_cast<double>(measured.count()) / static_cast<double>(count);
  return estimate + (std::min(each, 4 * estimate) - estimate) / 4;
}

}  // namespace

StateSaver::StateSaver(std::span<const ObjectKind> kinds, std::optional<uint32_t> save_every,
                       EventContext& context, PayloadPool& payloads, const Endpoint& clock,
                       Counters& counters)
    : kinds_(kinds),
      save_every_(save_every),
      context_(context),
      payloads_(payloads),
      clock_(clock),
      counters_(counters),
      costs_(kinds.size()) {}

void StateSaver::Extend(const ObjectKind& kind, Object& object, Record& record) {
  Trail*& trail = kind.TrailOf(object);
  if (trail == nullptr) trail = NewTrail(kind, object);
  ++CostsOf(kind).events;
  ++trail->references;
  PlaceOf(record) = {trail, static_cast<uint32_t>(trail->inputs.size()), trail->events};
  if (++trail->events == trail->length) return EndTrail(kind, object);
  for (const Message& input : record.inputs()) trail->inputs.push_back(payloads_.Duplicate(input));
  bytes_ += record.inputs().size_bytes();
}

Trail* StateSaver::NewTrail(const ObjectKind& kind, Object& object) {
  Costs& costs = CostsOf(kind);
  const bool measures = !save_every_ && costs.copies++ % kCopiesPerMeasurement == 0;
  const auto start = measures ? clock_.Now() : std::chrono::nanoseconds();
  const size_t bytes = sizeof(Trail) + kind.copy_bytes(object.state());
  auto* memory = static_cast<Trail*>(TakeBlock(sizeof(Trail) + kind.size));
  absl::Cleanup unless_copied = [&] { ReturnBlock(memory, sizeof(Trail) + kind.size); };
  kind.copy(memory + 1, object.state());
  std::move(unless_copied).Cancel();
  if (measures) {
    // Saving every n-th event costs copy / n per event, and coasting rebuilds * event * n / 2.
    const double guess = 50 + static_cast<double>(bytes) / 16;
    costs.copy = Blend(costs.copy.value_or(guess), clock_.Now() - start, 1);
    const double events_per_rebuild = (costs.events + 16) / (costs.rebuilds + 1);
    costs.interval = static_cast<uint32_t>(std::clamp<double>(
        std::sqrt(2 * *costs.copy * events_per_rebuild / costs.event), 1, kMaxInterval));
    if (costs.events > kRememberedEvents) {
      costs.events /= 2;
      costs.rebuilds /= 2;
    }
  }
  ++counters_.states_saved;
  bytes_ += bytes;
  auto* trail = new (memory) Trail{&kind, bytes, 1, 0, save_every_.value_or(costs.interval), {}};
  trail->inputs.reserve(std::min(trail->length, kMaxInterval) - 1);
  return trail;
}

void StateSaver::Rebuild(const ObjectKind& kind, const Place& place, void* state) {
  kind.copy(state, place.trail->state());
  Costs& costs = CostsOf(kind);
  ++costs.rebuilds;
  if (place.events == 0) return;
  const auto start = clock_.Now();
  std::span<const Message> rest = std::span(place.trail->inputs).first(place.inputs);
  while (!rest.empty()) {
    size_t size = 1;
    while (size < rest.size() && rest[size].key() == rest.front().key()) ++size;
    context_.Handle(kind, state, Condition::kLive, rest.first(size));
    context_.DropSent();
    context_.effects().clear();
    rest = rest.subspan(size);
  }
  counters_.coasted_events += place.events;
  costs.event = Blend(costs.event, clock_.Now() - start, place.events);
}

void StateSaver::Restore(const ObjectKind& kind, Object& object, Record& record) {
  if (!kind.keeps_trail) {
    std::memcpy(object.state(), record.saved(), kind.state_bytes);
    return;
  }
  const Place& place = PlaceOf(record);
  kind.destroy(object.state());
  Rebuild(kind, place, object.state());
  // The object takes up this trail again, from where the record joined it.
  ++place.trail->references;
  EndTrail(kind, object);
  kind.TrailOf(object) = place.trail;
  place.trail->events = place.events;
  Truncate(*place.trail, place.inputs);
}

void StateSaver::Visit(const ObjectKind& kind, Record& record,
                       const std::function<void(void*)>& use) {
  if (!kind.keeps_trail) return use(record.saved());
  const Place& place = PlaceOf(record);
  if (place.events == 0) return use(place.trail->state());
  const auto state = std::make_unique_for_overwrite<char[]>(kind.size);
  Rebuild(kind, place, state.get());
  const absl::Cleanup destroy = [&] { kind.destroy(state.get()); };
  use(state.get());
}

void StateSaver::Truncate(Trail& trail, size_t inputs) {
  for (; trail.inputs.size() > inputs; trail.inputs.pop_back()) {
    payloads_.Release(trail.inputs.back());
    bytes_ -= sizeof(Message);
  }
}

void StateSaver::Unreference(Trail* trail) {
  if (--trail->references != 0) return;
  Truncate(*trail, 0);
  bytes_ -= trail->bytes;
  trail->kind->destroy(trail->state());
  const size_t size = sizeof(Trail) + trail->kind->size;
  std::destroy_at(trail);
  ReturnBlock(trail, size);
}

}  // namespace rubato::internal
