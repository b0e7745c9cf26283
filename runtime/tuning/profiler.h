#ifndef RUBATO_RUNTIME_TUNING_PROFILER_H_
#define RUBATO_RUNTIME_TUNING_PROFILER_H_

#include <chrono>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "runtime/kernel/objects/probe.h"
#include "runtime/kernel/shard/shard.h"
#include "runtime/placement/units.h"
#include "runtime/tuning/notes.h"

namespace rubato::internal {

// Takes a Profile of a shard's events, for as long as it is among the shard's probes.
class Profiler final : public Probe {
 public:
  // Without `timed`, all events are taken to be equally long.
  Profiler(const Shard& shard, const Units& units, bool timed)
      : shard_(shard), units_(units), timed_(timed) {}

  int64_t events() const { return profile_.events; }
  Profile Take();

  void Running(const Event& event) override;
  void Ran(const Event& event, std::span<const Message> sent, std::string& effects) override;
  void Undone(ObjectId object) override { ++loads_[units_.Of(object)].undone; }

 private:
  struct Load {
    int32_t events = 0;
    int32_t undone = 0;
    double nanoseconds = 0;
  };

  std::chrono::nanoseconds Clock() const;

  const Shard& shard_;
  const Units& units_;
  const bool timed_;
  std::chrono::nanoseconds start_{};
  Instant last_;
  Profile profile_{.loads = {}, .flows = {}, .delays = std::vector<uint32_t>(64)};
  absl::flat_hash_map<uint32_t, Load> loads_;
  absl::flat_hash_map<std::pair<uint32_t, uint32_t>, uint32_t> flows_;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_TUNING_PROFILER_H_
