#ifndef RUBATO_RUNTIME_KERNEL_OBJECTS_CREATED_OBJECT_H_
#define RUBATO_RUNTIME_KERNEL_OBJECTS_CREATED_OBJECT_H_

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "runtime/model/internal/blueprint.h"
#include "runtime/model/internal/creation.h"
#include "runtime/model/internal/schema.h"

namespace rubato::internal {

// The state behind a name that events may create and destroy: nothing, or an object of any type.
// The kernel saves and restores it like any state, so rollback needs no case for creation.
class CreatedObject {
 public:
  static ObjectType Type(const Schema& schema);

  CreatedObject() = default;
  CreatedObject(const CreatedObject& other);
  CreatedObject& operator=(const CreatedObject&) = delete;
  ~CreatedObject() { Clear(); }

  // Null unless `type` is the one that Type made.
  static CreatedObject* In(const ObjectType& type, void* state) {
    return type.handle == nullptr ? static_cast<CreatedObject*>(state) : nullptr;
  }

  void Create(const Schema& schema, const Creation& creation);
  // Becomes the object that the type's `store` was given, or stays as it was if that throws.
  void Load(const Schema& schema, std::string_view bytes);
  void Clear();

  bool exists() const { return state_ != nullptr; }
  const std::string& name() const { return name_; }
  const ObjectType& type() const { return *type_; }
  void* state() const { return state_; }

 private:
  // Holds a state that `construct` builds in the memory that it is given.
  template <typename Construct>
  void Hold(Construct construct);
  // Nothing, or a Creation whose state is what the held type's `write` gives.
  std::string Bytes(std::string (*ObjectType::*write)(const void*)) const;

  const ObjectType* type_ = nullptr;
  uint32_t type_number_ = 0;
  std::string name_;
  void* state_ = nullptr;
};

// As in "object 3 (G17) at time 2.5, step 1". `created` may be null.
std::string DescribeEvent(const Blueprint& blueprint, ObjectId id, const CreatedObject* created,
                          Instant instant);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_OBJECTS_CREATED_OBJECT_H_
