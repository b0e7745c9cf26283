#ifndef RUBATO_RUNTIME_KERNEL_OBJECTS_OBJECT_TABLE_H_
#define RUBATO_RUNTIME_KERNEL_OBJECTS_OBJECT_TABLE_H_

#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "runtime/base/large_buffer.h"
#include "runtime/kernel/objects/directory.h"
#include "runtime/kernel/objects/object.h"
#include "runtime/model/internal/blueprint.h"

namespace rubato::internal {

// One worker's objects. Those that Build added lie side by side, each with its state.
class ObjectTable {
 public:
  // Moves the worker's first states out of `blueprint`. A table that `takes_over` starts with
  // default states instead.
  ObjectTable(WorkerId worker, const Directory& directory, const Blueprint& blueprint,
              bool takes_over);
  ObjectTable(const ObjectTable&) = delete;
  ObjectTable& operator=(const ObjectTable&) = delete;
  ~ObjectTable();

  Object& operator[](ObjectId id) {
    if (InRow(id)) return FromRow(id);
    if (Index(id) < entries_.size()) [[likely]] {
      return Added(Index(id));
    }
    return Created(id);
  }

  // Unless objects migrate.
  size_t size() const { return share_.objects.size() + created_.size(); }
  const ObjectKind& KindOf(const Object& object) const { return kinds_[object.kind]; }
  bool IsCreated(const Object& object) const { return object.kind == kinds_.size() - 1; }

  // Whether the objects outgrow the cache, so that prefetching pays.
  bool large() const { return share_.bytes > kCacheBytes; }

  // Any id will do. It must be inlined, for g++ takes a function that only prefetches to have no
  // effect, and drops its calls.
  [[gnu::always_inline]] void Prefetch(ObjectId id) {
    if (Index(id) >= entries_.size()) return;
    Object& object = InRow(id) ? FromRow(id) : Added(Index(id));
    __builtin_prefetch(&object, 1);
    __builtin_prefetch(object.state(), 1);
  }

  // Goes through the objects in the order of their ids. None may come or go meanwhile.
  class Cursor {
   public:
    explicit Cursor(const ObjectTable& table);

    bool done() const { return position_ == added_.size() + created_.size(); }
    ObjectId id() const {
      return position_ < added_.size() ? ObjectAt(added_[position_])
                                       : created_[position_ - added_.size()];
    }
    void Next() { ++position_; }

   private:
    std::vector<uint32_t> residents_;
    std::span<const uint32_t> added_;
    std::vector<ObjectId> created_;
    size_t position_ = 0;
  };
  void ForEach(const std::function<void(ObjectId, Object&)>& visit);

  // For migration. `state` is what the kind's `store` wrote.
  Object& Insert(ObjectId id, std::string_view state);
  void Remove(ObjectId id);

  // Takes an object, which has no history, from the table of this worker's last plan.
  void TakeFrom(ObjectTable& earlier, ObjectId id);
  // The mean size of a copy, among a few of the objects. Small and flat states count as nothing.
  int64_t SampleStateBytes();

  // Replaces the state with one that the kind's `store` wrote.
  void Load(Object& object, std::string_view bytes) const;

  // Forgets the names that have stood for nothing since before `committed`, calling `forget` on
  // each first. It does so seldom enough that the cost per name is constant.
  template <typename Forget>
  void Sweep(Instant committed, Forget forget) {
    if (created_.size() >= next_sweep_) SweepNow(committed, forget);
  }

 private:
  static constexpr size_t kCacheBytes = size_t{128} << 10;
  static constexpr size_t kFirstSweep = 32;

  bool InRow(ObjectId id) const { return Index(id) - row_start_ < row_length_; }
  Object& FromRow(ObjectId id) {
    return *reinterpret_cast<Object*>(&memory_[(Index(id) - row_start_) * row_stride_]);
  }
  Object& Added(size_t index) {
    return *reinterpret_cast<Object*>(&memory_[entries_[index].offset * kStateAlignment]);
  }
  Object& Created(ObjectId id);
  void SetResident(ObjectId id, bool resident);
  void SweepNow(Instant committed, const std::function<void(Object&)>& forget);

  std::span<const Directory::Entry> entries_;
  std::span<const ObjectKind> kinds_;
  LargeBuffer<char> memory_;
  const Directory::Share& share_;
  size_t row_start_ = share_.row_start;
  size_t row_length_ = share_.row_length;
  size_t row_stride_ = share_.row_stride;
  const Blueprint& blueprint_;
  std::vector<bool> resident_;  // By object, once any has migrated.
  absl::flat_hash_map<ObjectId, std::unique_ptr<char[]>> created_;
  size_t next_sweep_ = kFirstSweep;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_OBJECTS_OBJECT_TABLE_H_
