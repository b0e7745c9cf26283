#ifndef RUBATO_RUNTIME_MODEL_INTERNAL_BLUEPRINT_H_
#define RUBATO_RUNTIME_MODEL_INTERNAL_BLUEPRINT_H_

#include <cstdint>
#include <map>
#include <memory>
#include <memory_resource>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "runtime/base/time_scale.h"
#include "runtime/model/internal/links.h"
#include "runtime/model/internal/notes.h"
#include "runtime/model/internal/schema.h"

namespace rubato::internal {

// The names that a model gave its objects.
class Names {
 public:
  // Fails if the name is taken.
  bool Add(std::string_view name, ObjectId id);
  std::optional<ObjectId> Find(std::string_view name) const;
  // Empty if the object has none. Call it only once all have been added.
  std::string_view Of(ObjectId id) const;
  std::map<ObjectId, std::string> ById() const;

 private:
  absl::flat_hash_map<std::string, ObjectId> ids_;
  // Few runs need it, but speculation may ask for a name with every error that it meets.
  mutable std::once_flag indexed_;
  mutable absl::flat_hash_map<ObjectId, std::string_view> by_id_;
};

// The files that a model has read. Each is read once, so every Build of a run sees the same text.
struct InputFiles {
  std::map<std::string, std::string> texts;  // By path.
  bool complete = false;                     // They came from elsewhere, and no other may be read.
  std::string doubt{};                       // About the encoding of one.
};

// What a model's Build made. Every process of a run holds the same one, and no worker changes it,
// except to move its objects' first states out.
struct Blueprint {
  Blueprint(Schema schema, uint64_t seed, uint32_t step_limit);
  Blueprint(const Blueprint&) = delete;
  Blueprint& operator=(const Blueprint&) = delete;
  ~Blueprint() { DropFirstStates(); }

  size_t object_count() const { return types.size(); }

  // Only events before this tick run.
  Ticks cutoff() const { return runs_at_end ? end + Ticks{1} : end; }
  void SetEnd(double units) {
    end = scale.ToTicks(units);
    runs_at_end = FirstTickFrom(units, scale) != end;
  }
  // Whether Build added the object, or an event may create it.
  bool MayExist(ObjectId id) const;

  // The object that a user means by a name or a number, if it may exist.
  std::optional<ObjectId> Find(std::string_view word) const;
  // As in "object 7" or "object 7 (G17)".
  std::string Describe(ObjectId id) const;

  // Frees the first states, once the workers have them.
  void DropFirstStates();

  Schema schema;
  uint64_t seed;
  uint32_t step_limit;
  bool simulates_clock = false;  // The run is on the virtual cluster.
  TimeScale scale;
  Ticks end = Ticks::Never();  // The tick nearest to the end.
  bool runs_at_end = false;    // That tick is before the end.
  Ticks warm_up;
  bool keeps_details = true;         // Of results.
  std::optional<Ticks> stop_notice;  // If events may call Stop.
  Links links;
  Names names;
  InputFiles* inputs = nullptr;
  std::vector<std::string> files;          // FileId n is files[n - 1].
  std::map<size_t, std::string> headings;  // By FileId, what Build wrote.
  Notes notes;
  std::vector<std::string> remarks;  // The model's own notes.

  std::vector<uint16_t> types;  // By object, as are the first states.
  std::vector<void*> first_states;
  std::pmr::monotonic_buffer_resource first_state_memory;

  // By object, as far as any has one: 1 + its group, or 0.
  std::vector<uint32_t> groups;

  std::vector<const void*> shared_by_slot;
  std::vector<std::shared_ptr<const void>> shared;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_MODEL_INTERNAL_BLUEPRINT_H_
