#ifndef RUBATO_RUNTIME_KERNEL_WORKER_TRACER_H_
#define RUBATO_RUNTIME_KERNEL_WORKER_TRACER_H_

#include <chrono>
#include <string>

#include "absl/container/flat_hash_map.h"
#include "runtime/kernel/objects/probe.h"
#include "runtime/kernel/shard/shard.h"
#include "runtime/records/trace.h"

namespace rubato::internal {

// Takes one worker's trace.
class Tracer final : public Probe {
 public:
  explicit Tracer(Shard& shard);

  // `now` is by the worker's clock.
  void BeginStep(std::chrono::nanoseconds now, EventKey committed);
  void BeginBatch();
  void EndStep(bool blocked) { blocked_ = blocked; }
  // Call it before the outbox is flushed.
  void CountTraffic();
  // The canonical bytes of a WorkerTrace.
  std::string Finish(std::chrono::nanoseconds busy);

  void Ran(const Event& event, std::span<const Message> sent, std::string& effects) override;
  void Straggled(std::span<const Message> bundle) override;
  void Undone(ObjectId object) override { ++objects_[object].rolled_back; }

 private:
  void TakeSample();

  Shard& shard_;
  const Blueprint& blueprint_;
  WorkerTrace trace_;
  absl::flat_hash_map<ObjectId, ObjectTrace> objects_;
  std::optional<std::chrono::nanoseconds> start_;
  bool blocked_ = false;
  double sample_spacing_ = 1e-6;
  Ticks latest_;
  Ticks committed_;
  std::chrono::steady_clock::time_point last_event_end_;
  std::chrono::nanoseconds computed_{};
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_WORKER_TRACER_H_
