#ifndef RUBATO_RUNTIME_KERNEL_EVENTS_OBJECT_PASS_H_
#define RUBATO_RUNTIME_KERNEL_EVENTS_OBJECT_PASS_H_

#include <cstdint>

#include "runtime/kernel/shard/shard.h"

namespace rubato::internal {

// Runs the Start, or the Finish, of each of a shard's objects. It goes a slice at a time, so that
// what they print can be written meanwhile.
class ObjectPass {
 public:
  enum class Kind { kStart, kFinish };

  ObjectPass(Shard& shard, Kind kind) : shard_(shard), kind_(kind), at_(shard.objects) {}

  // Goes on until it is done, or has taken `room` bytes.
  void Advance(int64_t room);
  // There is no Finish after an error.
  bool done() const { return at_.done() || (kind_ == Kind::kFinish && shard_.knows_of_error()); }
  // Until it is done, the key of its next object. All output before that has been committed.
  EventKey next() const {
    return KeyOf(kind_ == Kind::kStart ? Instant{} : Instant::Never(), at_.id());
  }

 private:
  void Start(Object& object);
  // It also adds the final state to the digest.
  void Finish(Object& object);

  Shard& shard_;
  Kind kind_;
  ObjectTable::Cursor at_;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_EVENTS_OBJECT_PASS_H_
