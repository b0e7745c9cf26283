#include "runtime/kernel/objects/created_object.h"

#include <memory>
#include <utility>

namespace rubato::internal {

template <typename Construct>
void CreatedObject::Hold(Construct construct) {
  auto memory = std::make_unique_for_overwrite<char[]>(type_->size);
  construct(memory.get());
  state_ = memory.release();
}

CreatedObject::CreatedObject(const CreatedObject& other)
    : type_(other.type_), type_number_(other.type_number_), name_(other.name_) {
  if (other.exists()) Hold([&](void* to) { type_->copy(to, other.state_); });
}

void CreatedObject::Create(const Schema& schema, const Creation& creation) {
  Clear();
  type_ = &schema.objects.at(creation.type);
  type_number_ = creation.type;
  name_ = creation.name;
  Hold([&](void* to) { type_->decode(to, creation.state); });
}

void CreatedObject::Load(const Schema& schema, std::string_view bytes) {
  if (bytes.empty()) return Clear();
  auto stored = Decode<Creation>(bytes);
  if (exists() && type_number_ == stored.type) {
    type_->load(state_, stored.state);
  } else {
    CreatedObject loaded;
    loaded.type_ = &schema.objects.at(stored.type);
    loaded.Hold(loaded.type_->construct);
    loaded.type_->load(loaded.state_, stored.state);
    std::swap(type_, loaded.type_);
    std::swap(state_, loaded.state_);
    type_number_ = stored.type;
  }
  name_ = std::move(stored.name);
}

std::string CreatedObject::Bytes(std::string (*ObjectType::*write)(const void*)) const {
  return exists() ? Encode(Creation{type_number_, name_, (type_->*write)(state_)}) : "";
}

void CreatedObject::Clear() {
  if (!exists()) return;
  type_->destroy(state_);
  delete[] static_cast<char*>(state_);
  state_ = nullptr;
  name_.clear();
}

// It has no `handle`, `decode` or `load`, which need the schema. EventContext and Load do their
// work.
ObjectType CreatedObject::Type(const Schema& schema) {
  ObjectType type;
  type.size = sizeof(CreatedObject);
  // A message is a query here only if it is one whatever the name turns out to stand for.
  type.queries.assign(schema.message_names.size(), 1);
  for (const ObjectType& held : std::span(schema.objects).subspan(schema.first_created)) {
    for (size_t i = 0; i < type.queries.size(); ++i) type.queries[i] &= held.queries[i];
    type.never_speculates |= held.never_speculates;
    type.portable &= held.portable;
  }
  type.copy = [](void* to, const void* from) {
    new (to) CreatedObject(*static_cast<const CreatedObject*>(from));
  };
  type.destroy = [](void* state) { std::destroy_at(static_cast<CreatedObject*>(state)); };
  type.encode = [](const void* state) {
    return static_cast<const CreatedObject*>(state)->Bytes(&ObjectType::encode);
  };
  type.store = [](const void* state) {
    return static_cast<const CreatedObject*>(state)->Bytes(&ObjectType::store);
  };
  type.construct = [](void* to) { new (to) CreatedObject(); };
  type.copy_bytes = [](const void* state) {
    const auto& self = *static_cast<const CreatedObject*>(state);
    return sizeof self + HeapBytes(self.name_) +
           (self.exists() ? Allocated(self.type_->copy_bytes(self.state_)) : 0);
  };
  return type;
}

std::string DescribeEvent(const Blueprint& blueprint, ObjectId id, const CreatedObject* created,
                          Instant instant) {
  return Text(created != nullptr && created->exists() ? Text("object ", Quoted(created->name()))
                                                      : blueprint.Describe(id),
              " at time ", blueprint.scale.ToUnits(instant.tick),
              instant.step == 0 ? "" : Text(", step ", instant.step));
}

}  // namespace rubato::internal
