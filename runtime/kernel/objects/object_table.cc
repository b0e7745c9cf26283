#include "runtime/kernel/objects/object_table.h"

#include <algorithm>
#include <vector>

#include "runtime/kernel/objects/created_object.h"

namespace rubato::internal {
namespace {

Object& Construct(void* memory, std::span<const ObjectKind> kinds, uint16_t kind) {
  Object& object = *new (memory) Object{.kind = kind};
  if (kinds[kind].keeps_trail) kinds[kind].TrailOf(object) = nullptr;
  return object;
}

}  // namespace

ObjectTable::ObjectTable(WorkerId worker, const Directory& directory, const Blueprint& blueprint,
                         bool takes_over)
    : entries_(directory.entries()),
      kinds_(directory.kinds()),
      memory_(AllocateLarge<char>(directory.share(worker).bytes)),
      share_(directory.share(worker)),
      blueprint_(blueprint) {
  for (const uint32_t index : share_.objects) {
    Object& object = Construct(&Added(index), kinds_, blueprint.types[index]);
    if (takes_over) {
      KindOf(object).construct(object.state());
    } else {
      KindOf(object).move(object.state(), blueprint.first_states[index]);
    }
  }
}

ObjectTable::~ObjectTable() {
  ForEach([this](ObjectId /*id*/, Object& object) {
    if (!KindOf(object).trivial) KindOf(object).destroy(object.state());
  });
}

Object& ObjectTable::Created(ObjectId id) {
  std::unique_ptr<char[]>& memory = created_[id];
  if (!memory) {
    memory = std::make_unique_for_overwrite<char[]>(kinds_.back().object_bytes());
    new (Construct(memory.get(), kinds_, kinds_.size() - 1).state()) CreatedObject();
  }
  return *reinterpret_cast<Object*>(memory.get());
}

ObjectTable::Cursor::Cursor(const ObjectTable& table) : added_(table.share_.objects) {
  for (size_t index = 0; index < table.resident_.size(); ++index) {
    if (table.resident_[index]) residents_.push_back(index);
  }
  if (!table.resident_.empty()) added_ = residents_;
  for (const auto& [id, memory] : table.created_) created_.push_back(id);
  std::ranges::sort(created_);
}

void ObjectTable::ForEach(const std::function<void(ObjectId, Object&)>& visit) {
  for (Cursor at(*this); !at.done(); at.Next()) visit(at.id(), (*this)[at.id()]);
}

void ObjectTable::SetResident(ObjectId id, bool resident) {
  if (resident_.empty()) {
    resident_.resize(entries_.size());
    for (const uint32_t index : share_.objects) resident_[index] = true;
  }
  resident_[Index(id)] = resident;
}

Object& ObjectTable::Insert(ObjectId id, std::string_view state) {
  Object& object = Construct(&Added(Index(id)), kinds_, blueprint_.types[Index(id)]);
  KindOf(object).construct(object.state());
  SetResident(id, true);
  Load(object, state);
  return object;
}

void ObjectTable::Remove(ObjectId id) {
  Object& object = Added(Index(id));
  KindOf(object).destroy(object.state());
  SetResident(id, false);
}

void ObjectTable::TakeFrom(ObjectTable& earlier, ObjectId id) {
  if (Index(id) >= entries_.size()) {
    created_.insert(earlier.created_.extract(id));
    Created(id).newest = nullptr;
    return;
  }
  Object& from = earlier[id];
  Object& object = (*this)[id];
  const ObjectKind& kind = KindOf(object);
  if (!kind.trivial) kind.destroy(object.state());
  kind.move(object.state(), from.state());
  object.set_last(from.last());
  object.condition = from.condition;
}

int64_t ObjectTable::SampleStateBytes() {
  const size_t samples = std::min<size_t>(share_.objects.size(), 8);
  size_t bytes = 0;
  for (size_t i = 0; i < samples; ++i) {
    Object& object = Added(share_.objects[i * share_.objects.size() / samples]);
    if (KindOf(object).keeps_trail) bytes += KindOf(object).copy_bytes(object.state()) / samples;
  }
  return static_cast<int64_t>(bytes);
}

void ObjectTable::Load(Object& object, std::string_view bytes) const {
  if (IsCreated(object)) {
    return static_cast<CreatedObject*>(object.state())->Load(blueprint_.schema, bytes);
  }
  KindOf(object).load(object.state(), bytes);
}

void ObjectTable::SweepNow(Instant committed, const std::function<void(Object&)>& forget) {
  absl::erase_if(created_, [&](const auto& entry) {
    Object& object = *reinterpret_cast<Object*>(entry.second.get());
    if (object.last() >= committed || static_cast<CreatedObject*>(object.state())->exists()) {
      return false;
    }
    forget(object);
    KindOf(object).destroy(object.state());
    return true;
  });
  next_sweep_ = std::max(kFirstSweep, 2 * created_.size());
}

}  // namespace rubato::internal
