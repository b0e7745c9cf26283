#include "runtime/kernel/worker/tracer.h"

#include <algorithm>
#include <utility>

#include "runtime/codec/codec.h"

namespace rubato::internal {
namespace {

using Seconds = std::chrono::duration<double>;

constexpr size_t kMostSamples = WorkerTrace::kMostSamples;

}  // namespace

Tracer::Tracer(Shard& shard) : shard_(shard), blueprint_(shard.blueprint) {
  shard.probes.push_back(this);
}

void Tracer::BeginStep(std::chrono::nanoseconds now, EventKey committed) {
  if (!start_) {
    start_ = blueprint_.simulates_clock ? std::chrono::nanoseconds() : now;
    if (!blueprint_.simulates_clock)
      trace_.origin = Seconds(std::chrono::system_clock::now().time_since_epoch()).count();
  }
  const double seconds = Seconds(now - *start_).count();
  if (blocked_) trace_.blocked_seconds += seconds - trace_.seconds;
  trace_.seconds = seconds;
  // Once nothing is left, all time is committed, which no chart can show.
  committed_ = committed < kNeverKey ? InstantOf(committed).tick : std::max(committed_, latest_);
  if (trace_.samples.empty()) latest_ = committed_;
  if (trace_.samples.empty() || seconds >= trace_.samples.back().seconds + sample_spacing_)
    TakeSample();
}

void Tracer::TakeSample() {
  std::vector<WorkerTrace::Sample>& samples = trace_.samples;
  if (samples.size() == kMostSamples) {
    for (size_t i = 0; i < kMostSamples / 2; ++i) samples[i] = samples[2 * i];
    samples.resize(kMostSamples / 2);
    sample_spacing_ = 2 * trace_.seconds / kMostSamples;
  }
  samples.push_back({trace_.seconds, blueprint_.scale.ToUnits(latest_),
                     blueprint_.scale.ToUnits(committed_), shard_.counters.rolled_back_events,
                     shard_.bytes(), static_cast<int64_t>(shard_.pending.size())});
}

void Tracer::BeginBatch() {
  last_event_end_ = std::chrono::steady_clock::now();
  computed_ = shard_.context.computed();
}

void Tracer::CountTraffic() {
  shard_.outbox.ForEach([this](WorkerId to, const Batch& batch) {
    trace_.sent_to[to] += std::ssize(batch.messages);
  });
}

void Tracer::Ran(const Event& event, std::span<const Message> sent, std::string& /*effects*/) {
  ObjectTrace& object = objects_[event.object()];
  latest_ = event.bundle.front().instant().tick;
  ++object.executed;
  object.received += std::ssize(event.bundle);
  object.sent += std::ssize(sent);
  object.lead += blueprint_.scale.ToUnits(latest_ - committed_);
  const auto now = std::chrono::steady_clock::now();
  object.seconds += Seconds(now - std::exchange(last_event_end_, now)).count();
  if (blueprint_.simulates_clock) {
    const std::chrono::nanoseconds computed = shard_.context.computed();
    object.seconds += Seconds(computed - std::exchange(computed_, computed)).count();
  }
}

void Tracer::Straggled(std::span<const Message> bundle) {
  ++objects_[bundle.front().receiver()].rollbacks;
  ++objects_[bundle.front().sender()].rollbacks_caused;
}

std::string Tracer::Finish(std::chrono::nanoseconds busy) {
  committed_ = std::max(committed_, latest_);
  TakeSample();
  trace_.busy_seconds = Seconds(busy).count();
  trace_.objects = {objects_.begin(), objects_.end()};
  return Encode(trace_);
}

}  // namespace rubato::internal
