#include "runtime/model/internal/blueprint.h"

#include <utility>

#include "runtime/model/internal/creation.h"

namespace rubato::internal {

bool Names::Add(std::string_view name, ObjectId id) {
  return ids_.try_emplace(std::string(name), id).second;
}

std::optional<ObjectId> Names::Find(std::string_view name) const {
  const auto found = ids_.find(absl::string_view(name.data(), name.size()));
  return found == ids_.end() ? std::nullopt : std::optional(found->second);
}

std::string_view Names::Of(ObjectId id) const {
  std::call_once(indexed_, [this] {
    for (const auto& [name, named] : ids_) by_id_[named] = name;
  });
  const auto found = by_id_.find(id);
  return found == by_id_.end() ? std::string_view() : found->second;
}

std::map<ObjectId, std::string> Names::ById() const {
  std::map<ObjectId, std::string> names;
  for (const auto& [name, id] : ids_) names[id] = name;
  return names;
}

Blueprint::Blueprint(Schema schema, uint64_t seed, uint32_t step_limit)
    : schema(std::move(schema)),
      seed(seed),
      step_limit(step_limit),
      shared_by_slot(TypeSlotCount()) {}

bool Blueprint::MayExist(ObjectId id) const {
  return Index(id) < object_count() || (schema.creates() && IsCreatedId(id));
}

std::optional<ObjectId> Blueprint::Find(std::string_view word) const {
  // A name comes first, since netlists have names that are numbers.
  if (const std::optional<ObjectId> named = names.Find(word)) return named;
  const std::optional<uint64_t> number = ParseAll<uint64_t>(word);
  return number && MayExist(ObjectAt(*number)) ? std::optional(ObjectAt(*number)) : std::nullopt;
}

std::string Blueprint::Describe(ObjectId id) const {
  if (IsCreatedId(id)) return Text("created object ", id);
  const std::string_view name = names.Of(id);
  return name.empty() ? Text("object ", id) : Text("object ", id, " (", name, ")");
}

void Blueprint::DropFirstStates() {
  for (size_t i = 0; i < first_states.size(); ++i) {
    const ObjectType& type = schema.objects[types[i]];
    if (!type.trivial) type.destroy(first_states[i]);
  }
  first_states = std::vector<void*>();
  first_state_memory.release();
}

}  // namespace rubato::internal
